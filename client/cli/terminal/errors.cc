#include "client/cli/terminal/errors.h"

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"

namespace hingerot::cli {
namespace {

constexpr char kUsagePayload[] = "hingerot.cli.usage";

}  // namespace

absl::Status UsageError(const std::string& message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsagePayload).has_value();
}

absl::Status ReplacementError(const std::string& path, const std::string& loss,
                              const std::string& advice) {
  return absl::FailedPreconditionError(absl::StrCat(path,
                                                    " would be replaced with less than it holds (",
                                                    loss, "); write to another name", advice));
}

absl::Status About(const std::string& subject, const absl::Status& status) {
  return Reworded(status, absl::StrCat(subject, ": ", status.message()));
}

}  // namespace hingerot::cli
