// Errors and notes on standard error.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace hingerot::cli {

// Each prints one escaped line, so that callers need not think about what the text holds.
void PrintError(const absl::Status& status);
void PrintNote(const std::string& note);
void PrintNotes(const std::string& path, const std::vector<std::string>& notes);

}  // namespace hingerot::cli
