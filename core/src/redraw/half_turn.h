// At 0° and 180° each row of the output is a row of the image, forwards or backwards.
#pragma once

#include "absl/status/status.h"
#include "core/src/redraw/drawing.h"
#include "hingerot/core/resources.h"

namespace hingerot::redraw {

// DrawFilled at 0°, or at 180° if `reversed`. Fails only with CANCELLED.
absl::Status DrawRows(const Drawing& drawing, bool reversed, const Resources& resources);

}  // namespace hingerot::redraw
