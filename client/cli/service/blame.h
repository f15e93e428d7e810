// From the fault that the service reports to the option or the file behind it.
#pragma once

#include <string>

#include "absl/status/status.h"

namespace hingerot::cli {

// A fault in the value of a request's field, as a UsageError that names the option behind it. Any
// other status is returned as it is. The program applies this to what a command returns. `option`
// serves a command that fills `field` from another option than the usual one.
absl::Status BlameOption(const absl::Status& status, const std::string& field = "",
                         const std::string& option = "");

// A failure of a call made for one input. It names the option or the file at fault, unless the
// fault is the connection's.
absl::Status BlameInput(const std::string& path, const absl::Status& status);

// Whether the next call would fail in the same way, whatever its input.
bool IsConnectionFailure(const absl::Status& status);

}  // namespace hingerot::cli
