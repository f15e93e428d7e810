#pragma once

#include <string_view>

#include "absl/status/status.h"

namespace hingerot::client::internal {

// `status`, with the Fault that a serialized google.rpc.Status describes. `details` may be
// anything.
absl::Status WithDetails(absl::Status status, std::string_view details);

}  // namespace hingerot::client::internal
