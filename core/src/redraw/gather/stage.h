// How a tile's footprint lies on the stage: as it does in the input, with rows closer together.
#pragma once

#include <cstdint>
#include <vector>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// Kernels work on whole groups of this many columns.
inline constexpr int32_t kColumnGroup = 16;

// The stage begins with one pixel of fill. The layers of the input follow.
inline constexpr uint16_t kFillOffset = 0;
inline constexpr int32_t kFirstLayerOffset = 64;

// Offsets are found for a band of a tile at a time, so that they stay in the cache.
inline constexpr int32_t kBandCells = 4096;

// The same for all tiles. Every offset on the stage fits 16 bits.
struct StagePlan {
  explicit StagePlan(const Drawing& drawing);

  // Where `cell`, counted from the anchor, is on the first layer.
  int32_t OffsetOf(Cell cell) const {
    return kFirstLayerOffset + (cell.row - corner.row) * stride +
           (cell.column - corner.column) * pixel_bytes;
  }

  Canvas input;
  int32_t pixel_bytes;
  Size tile;                // Its width is a multiple of kColumnGroup.
  std::vector<Rect> slabs;  // Those of the footprint.
  Cell corner;              // The first cell of the footprint's box.
  int32_t stride;           // Bytes from one row of the stage to the next.
  int32_t layer_bytes;      // Bytes from one layer to the next.
};

}  // namespace hingerot::redraw
