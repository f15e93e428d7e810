// Failures as the program reports them.
#pragma once

#include <string>

#include "absl/status/status.h"

namespace hingerot::cli {

// A wrong command line, for which the exit status is 2.
absl::Status UsageError(const std::string& message);
bool IsUsageError(const absl::Status& status);

// The refusal to write over the input `path`. `loss` says what it would lose.
absl::Status ReplacementError(const std::string& path, const std::string& loss,
                              const std::string& advice = "");

// The same failure, with "`subject`: " before its message.
absl::Status About(const std::string& subject, const absl::Status& status);

}  // namespace hingerot::cli
