// RotationService on gRPC: the one place where calls meet the transport.
#pragma once

#include <memory>

#include "server/transport/runtime.h"

namespace grpc {
class Service;
}

namespace hingerot::server {

inline constexpr char kServiceName[] = "hingerot.v1.RotationService";

// `runtime` must outlive the service. `with_health` adds a grpc.health.v1.Health/Check that always
// says SERVING: gRPC's own health service starts threads that can take 100 ms to stop.
std::unique_ptr<grpc::Service> MakeService(Runtime& runtime, bool with_health);

}  // namespace hingerot::server
