// Draws a picture piece by piece, on as many threads as there are.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "core/src/redraw/drawing.h"
#include "core/src/redraw/painter.h"
#include "hingerot/core/resources.h"

namespace hingerot::redraw {

// A picture larger than this does not stay near a core, so its memory is prefetched.
inline constexpr int64_t kCachedBytes = 3500 << 10;

// Paints each tile, and then draws the cells in `repairs` exactly; those off the canvas are left
// out. Requires: pixels of at most kMaxPixelBytes. Fails only with CANCELLED.
absl::Status DrawTiles(const Drawing& drawing, const Painter& painter, std::vector<Cell> repairs,
                       const Resources& resources);

// Draws every cell exactly, which costs little beside moving a wide pixel. Fails only with
// CANCELLED.
absl::Status DrawCells(const Drawing& drawing, const Resources& resources);

}  // namespace hingerot::redraw
