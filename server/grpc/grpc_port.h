// The service over gRPC, on a socket or in process, with gRPC's health service beside it.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/transport/runtime.h"

namespace grpc {
class Channel;
}

namespace hingerot::server {

// Thread-safe, but for the order in which it stops: StopAccepting, then Close. `runtime` must
// outlive it.
class GrpcPort {
 public:
  // With TLS if the runtime's secrets have certificates. Each handshake uses those then in force.
  static absl::StatusOr<std::unique_ptr<GrpcPort>> Listen(Runtime& runtime,
                                                          const std::string& address);
  static absl::StatusOr<std::unique_ptr<GrpcPort>> InProcess(Runtime& runtime);

  // Requires: Close has run.
  virtual ~GrpcPort() = default;

  // 0 in process.
  virtual int port() const = 0;
  virtual std::shared_ptr<grpc::Channel> InProcessChannel() = 0;

  // Calls are still served.
  virtual void ReportNotServing() = 0;

  // Closes the socket and sends GOAWAY. Running calls go on, but gRPC answers CANCELLED to one that
  // a client starts before it has read the GOAWAY.
  virtual void StopAccepting() = 0;

  // Waits for clients to take their statuses, and drops those that have not by `deadline`.
  // Requires: the running calls have been cut.
  virtual void Close(std::chrono::steady_clock::time_point deadline) = 0;
};

}  // namespace hingerot::server
