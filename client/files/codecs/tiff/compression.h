#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace hingerot::files {

// The lossless compressions that this libtiff can write: each name, and its number in the tag.
std::vector<std::pair<std::string, uint16_t>> TiffCompressions();

}  // namespace hingerot::files
