// Text files as editors and spreadsheets save them.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace hingerot::cli {

// UTF-8 with \n ending each line and no invisible marks, from UTF-8, UTF-16 or Windows-1252.
// `bytes` may be anything.
absl::StatusOr<std::string> DecodeSavedText(std::string_view bytes);

// Makes one character of each Latin letter and the accent after it, which macOS keeps apart in the
// names of files.
std::string JoinAccents(std::string_view text);

}  // namespace hingerot::cli
