// A picture of a rotation map: the cells that no point reaches, and those that two do.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "hingerot/client/streams.h"

namespace hingerot::cli {

// Draws the stream's current map, which has this radius.
absl::Status WriteMapPicture(const std::string& path, const client::MapStream& stream, int radius);

}  // namespace hingerot::cli
