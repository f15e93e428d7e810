// At 0° and 180° each row of the output is a row of the image, forwards or backwards.
#pragma once

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "hingerot/core/redraw.h"

namespace hingerot::redraw {

// DrawFilled at 0°, or at 180° if `reversed`. Requires: the buffers have the right lengths.
absl::Status DrawRows(std::span<const uint8_t> image, const Layout& layout, bool reversed,
                      std::span<uint8_t> out, const Resources& resources);

}  // namespace hingerot::redraw
