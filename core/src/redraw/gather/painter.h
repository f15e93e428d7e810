// Painters that find the offset of each cell's pixel, and then move that pixel with one load. They
// take pixels of at most kMaxPixelBytes. The drawing and the maps must outlive them.
#pragma once

#include <memory>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/painter.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// Each cell shows its guess.
std::unique_ptr<Painter> GatherGuesses(const Drawing& drawing);

// The same, with no stage. Null for the largest pictures, for rows that run upwards or overlap,
// and, unless `even_if_slower`, where a stage is quicker.
std::unique_ptr<Painter> GatherInPlace(const Drawing& drawing, bool even_if_slower);

// The same, but from the second layer for a cell with the guess of its left or upper neighbor.
std::unique_ptr<Painter> GatherLayeredGuesses(const Drawing& drawing);

// Each cell shows the pixels that `forward` guesses to land in it, which are among the 2×2 from its
// own guess on. Requires: `forward` has LayerTables::kSlack.
std::unique_ptr<Painter> GatherLayers(const Drawing& drawing, const SeparableMap& forward);

}  // namespace hingerot::redraw
