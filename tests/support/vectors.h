// The expected values in tests/vectors.
#pragma once

#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/paths.h"

namespace hingerot::testing {

// The lines of a vector file, without its comments. Throws if there are none.
inline std::vector<std::istringstream> VectorLines(const std::string& name) {
  std::ifstream file(SourceDir() + "/tests/vectors/" + name);
  std::vector<std::istringstream> lines;
  for (std::string line; std::getline(file, line);) {
    if (!line.empty() && line[0] != '#') lines.emplace_back(line);
  }
  if (lines.empty()) throw std::runtime_error("no vectors in " + name);
  return lines;
}

}  // namespace hingerot::testing
