#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/command.h"
#include "client/cli/service/session.h"

namespace hingerot::cli {

// Stores the arguments in the session and in the command that they name, and returns that command.
// Returns null after printing the help or the version. Any failure is a UsageError.
absl::StatusOr<Command*> ParseCommandLine(int argc, const char* const* argv,
                                          const std::vector<std::unique_ptr<Command>>& commands,
                                          Session& session);

}  // namespace hingerot::cli
