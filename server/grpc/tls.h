// TLS for gRPC, with certificates that can change while it serves.
#pragma once

#include <memory>

#include "server/transport/secrets.h"

namespace grpc {
class ServerCredentials;
}

namespace hingerot::server {

// For one listening port. Each handshake uses the certificates then in force. `secrets` must have
// some, and must outlive the server, as must the result.
std::shared_ptr<grpc::ServerCredentials> FollowingCredentials(const Secrets& secrets);

}  // namespace hingerot::server
