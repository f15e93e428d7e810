// The input cells that a tile can need. The shape is the same for all tiles.
#pragma once

#include <cstdint>
#include <vector>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// Cells count from the tile's anchor, which is the guess for its first cell.
struct Footprint {
  Footprint(const Drawing& drawing, Size tile, int32_t rows_per_slab);

  Rect box;
  std::vector<Rect> slabs;  // Cut the box into that many rows each, and hold what those need.
};

}  // namespace hingerot::redraw
