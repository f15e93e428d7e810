// For callers that make their own gRPC channel: in-process, or with special credentials.
#pragma once

#include <memory>

#include "hingerot/client/client.h"

namespace grpc {
class Channel;
}

namespace hingerot::client {

// A client that calls through `channel` as it is, with no token and no wait for a connection.
Client AdoptChannel(std::shared_ptr<grpc::Channel> channel);

}  // namespace hingerot::client
