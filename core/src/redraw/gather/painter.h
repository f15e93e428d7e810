// Painters that find each cell's offset on the stage, and then move its pixel with one load. They
// take pixels of at most kMaxPixelBytes. The drawing and the maps must outlive them.
#pragma once

#include <memory>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/painter.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// Each cell shows its guess.
std::unique_ptr<Painter> GatherGuesses(const Drawing& drawing);

// The same, but from the second layer for a cell with the guess of its left or upper neighbor.
std::unique_ptr<Painter> GatherLayeredGuesses(const Drawing& drawing);

// Each cell shows the pixels that `forward` guesses to land in it, which are among the 2×2 from its
// own guess on. Requires: `forward` has LayerTables::kSlack.
std::unique_ptr<Painter> GatherLayers(const Drawing& drawing, const SeparableMap& forward);

}  // namespace hingerot::redraw
