#include "client/cli/service/blame.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/options/paths.h"
#include "client/cli/terminal/errors.h"
#include "hingerot/core/errors.h"

namespace hingerot::cli {
namespace {

// Whether the command line is wrong whatever the pictures hold. An older server gives no reason.
bool IsFaultOfValue(const std::string& reason) {
  return reason.empty() || reason == reasons::kInvalidValue || reason == reasons::kPastLimit ||
         reason == reasons::kOptionsConflict;
}

// Empty if no option fills the field.
std::string OptionFor(const std::string& field) {
  static const std::map<std::string, std::string> kOptions = {{"angle", "--angle"},
                                                              {"from_angle", "--from"},
                                                              {"to_angle", "--to"},
                                                              {"step", "--step"},
                                                              {"frames", "--frames"},
                                                              {"center", "--center"},
                                                              {"radius", "--radius"},
                                                              {"fill", "--fill"},
                                                              {"mode", "--mode"},
                                                              {"canvas", "--canvas"},
                                                              {"size", "--size"},
                                                              {"border", "--border"},
                                                              {"fixed_center", "--fixed-center"},
                                                              {"turned_center", "--turned-center"}};
  const auto found = kOptions.find(field);
  return found == kOptions.end() ? "" : found->second;
}

}  // namespace

absl::Status BlameOption(const absl::Status& status, const std::string& field,
                         const std::string& option) {
  const Fault fault = FaultOf(status);
  if (fault.reason == reasons::kBadRange) return UsageError(std::string(status.message()));
  const std::string name = fault.field.substr(fault.field.rfind('.') + 1);
  const std::string blamed = name == field ? option : OptionFor(name);
  if (blamed.empty() || !IsFaultOfValue(fault.reason)) return status;
  return UsageError(absl::StrCat(blamed, ": ", absl::StripPrefix(status.message(), name + ": ")));
}

absl::Status BlameInput(const std::string& path, const absl::Status& status) {
  const absl::Status blamed = BlameOption(status);
  return IsUsageError(blamed) || IsConnectionFailure(blamed) ? blamed
                                                             : About(InputName(path), blamed);
}

bool IsConnectionFailure(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsUnauthenticated(status) ||
         absl::IsCancelled(status);
}

}  // namespace hingerot::cli
