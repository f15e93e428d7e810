// At 0° and 180° each row of the output is a row of the image, forwards or backwards.
#pragma once

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "core/src/redraw/tiles.h"

namespace hingerot::redraw {

// DrawFilled at 0°, or at 180° if `reversed`. Requires: a constant border.
absl::Status DrawRows(const Drawing& drawing, bool reversed, const Resources& resources);

}  // namespace hingerot::redraw
