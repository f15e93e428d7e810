// The stage: a small buffer that holds the input of one tile while its pixels are picked out.
//
// Copying there first costs less than it saves. The input is read in runs whatever the angle, no
// stride can crowd one cache set, offsets fit 16 bits, and what lies outside the input is simply
// the fill, so no copy of a pixel tests bounds.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/src/redraw/raster.h"
#include "core/src/redraw/separable_map.h"
#include "hingerot/core/image.h"

namespace hingerot::redraw {

inline constexpr int32_t kMaxTileWidth = 128;
// Kernels work on whole groups of this many columns.
inline constexpr int32_t kColumnGroup = 16;

constexpr int32_t CeilDivide(int32_t a, int32_t b) { return (a + b - 1) / b; }

// A rectangle of cells.
struct Rect {
  Cell first;
  int32_t width = 0;
  int32_t height = 0;
};

struct Tile {
  Rect cells;
  Cell anchor;  // The guess for its first cell.
};

// Runs are copied in whole chunks, so a copy may read and write up to a chunk too much.
inline constexpr int32_t kChunkBytes = 32;

// The stage begins with one pixel of fill. The layers of the input follow.
inline constexpr uint16_t kFillOffset = 0;
inline constexpr int32_t kFirstLayerOffset = 64;
inline constexpr int32_t kStageBytes = 1 << 16;

// The fill, repeated for longer than any run.
using FillRun = std::array<uint8_t, 2048>;

// The input cells that a tile can need, measured from its anchor. The shape is the same for all
// tiles.
struct Footprint {
  // The columns [begin, end) of one row.
  struct Run {
    int32_t begin;
    int32_t end;
    // The whole chunks of the first layer that cover them, and where the first of these begins in
    // the input, in bytes from the anchor's pixel.
    int32_t stage_offset = 0;
    int32_t bytes = 0;
    ptrdiff_t input_offset = 0;
  };

  // `reach` is how many cells right of and below each guess are needed too.
  Footprint(const SeparableMap& map, const Input& raster, int32_t reach);

  // Whether the tile at `anchor` may need any cell of the input, and whether it needs no other.
  bool Touches(Cell anchor) const;
  bool IsInside(Cell anchor) const;

  // Where `cell`, measured from the anchor, is on the first layer.
  int32_t OffsetOf(Cell cell) const {
    return kFirstLayerOffset + (cell.row - box.first.row) * stride +
           (cell.column - box.first.column) * pixel_bytes;
  }

  Canvas input;
  int32_t pixel_bytes;
  int32_t tile_width;
  int32_t tile_height;
  Rect box;               // Bounds the runs.
  std::vector<Run> runs;  // One for each row of the box.
  int32_t stride;         // Bytes from one row of the stage to the next.
  int32_t layer_bytes;    // Bytes from one layer to the next.
  // The bytes of the input that the runs' chunks span, from the anchor's pixel.
  ptrdiff_t input_begin = 0;
  ptrdiff_t input_end = 0;
};

}  // namespace hingerot::redraw
