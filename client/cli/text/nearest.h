#pragma once

#include <string>
#include <vector>

namespace hingerot::cli {

// The word of which `typed` is most likely a slip or the start. Empty if none is near.
std::string NearestWord(const std::string& typed, const std::vector<std::string>& words);

}  // namespace hingerot::cli
