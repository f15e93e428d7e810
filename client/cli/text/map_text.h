// The text of a rotation map, as `hingerot map` prints it or as an editor or spreadsheet saves it.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace hingerot::cli {

// Returns packed int32 p, q, x, y, for LocateRequest.pairs. `bytes` may be anything.
//
// The text is as DecodeSavedText takes it. Spaces, tabs, commas or semicolons part the
// numbers, which may be quoted. Blank lines, # comments, and a title or header before the first
// pair are skipped. A header that names p, q, x and y says which columns hold them. Anything else
// is an error that names the line.
absl::StatusOr<std::string> ParseMapText(std::string_view bytes);

}  // namespace hingerot::cli
