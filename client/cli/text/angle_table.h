// The table of --angle-table, as a spreadsheet saves it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace hingerot::cli {

struct AngleTable {
  struct Entry {
    std::string text;  // An angle if `angles` holds it, and otherwise a name.
    size_t line = 0;   // From 1.
  };

  std::vector<std::optional<Entry>> angles;  // One for each path.
  std::vector<Entry> strangers;              // The rows that name none of the paths.
};

// Finds the angle of each of `paths`. `bytes` may be anything, and an error names the line.
//
// A row names a file by its path or the end of it, with or without the extension. The separator
// and the column of names are those that name the most paths. The angles are in the column that a
// header calls so, or else in the only column of numbers. The service parses them.
absl::StatusOr<AngleTable> ParseAngleTable(std::string_view bytes,
                                           const std::vector<std::string>& paths);

}  // namespace hingerot::cli
