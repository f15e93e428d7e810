// The web port's TLS settings.
#pragma once

#include <openssl/types.h>

#include <memory>

#include "absl/status/statusor.h"
#include "server/transport/credentials.h"

namespace hingerot::server::web {

// TLS 1.2 or later, with the ciphers that gRPC allows. A client CA makes it mutual.
absl::StatusOr<std::shared_ptr<SSL_CTX>> MakeTlsContext(const TlsFiles& files);

}  // namespace hingerot::server::web
