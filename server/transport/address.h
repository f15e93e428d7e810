// Addresses to listen on.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace hingerot::server {

struct ListenAddress {
  std::string host;          // As written, with any brackets.
  std::string numeric_host;  // One address of it, IPv4 if there is one, in the same notation.
  int port = 0;
  bool loopback = false;  // Whether every address of the host is.
};

// Reads HOST:PORT or [HOST]:PORT. INVALID_ARGUMENT if it is neither; NOT_FOUND for an unknown host.
absl::StatusOr<ListenAddress> ResolveListenAddress(const std::string& text);

// The same, and then tries the port for a moment. gRPC gives no reason when it cannot listen, and
// settles for some of a host's addresses when another server has the rest.
absl::StatusOr<ListenAddress> ProbeListenAddress(const std::string& text);

}  // namespace hingerot::server
