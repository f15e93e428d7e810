// Connection options, checked, and with the files that they name read.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "hingerot/client/options.h"

namespace hingerot::client::internal {

struct Credentials {
  bool tls = false;
  std::string ca_pem;
  std::string cert_pem;
  std::string key_pem;
  std::string token;
};

// The address without what pasting leaves at its end: blanks, a carriage return, or a / after a
// port.
std::string TidyAddress(const std::string& address);

absl::StatusOr<Credentials> LoadCredentials(const ConnectionOptions& options);

}  // namespace hingerot::client::internal
