// Finds each cell's pixel in the input itself, for pictures that gain nothing from a stage.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/gather/move.h"
#include "core/src/redraw/painter.h"

namespace hingerot::redraw {

// The tags of offsets. The tail is a copy of a plane's last pixel, past which a mover must not
// read.
enum Tag : int32_t { kInPlane = 0, kInTail = 1, kInFill = 2 };

struct InPlacePlan {
  // Whether the coordinates and the offsets of a drawing fit the kernel's lanes.
  static bool Fits(const Drawing& drawing);

  InPlacePlan(const Drawing& drawing, Size tile_size);

  // The offset of a guess is origin + step[kColumn]·column + step[kRow]·row, modulo 2^32.
  struct Plain {
    int32_t origin;
    std::array<int32_t, 2> step;
  };

  // That of a tile whose needs lie within the input, or within one stretch of a border each way.
  // Its offsets have no tags.
  std::optional<Plain> PlainFor(Rect needs) const;

  Canvas input;
  Border border;
  Size tile;                    // Its width is a multiple of kColumnGroup.
  std::array<int32_t, 2> step;  // Bytes to the input's next column, and to its next row.
  std::optional<int32_t> tail;  // Its offset, unless a mover reads only a pixel's own bytes.
  std::unique_ptr<int32_t[]> terms;
  std::array<const int32_t*, 2> column_terms;  // The map's, up to a group past the last.
  std::array<const int32_t*, 2> row_terms;
};

// The offset of each cell's guess, or of what the border shows there, in rows as long as the plan's
// tile is wide. `offsets` is aligned to 64 bytes.
void FindInPlace(const InPlacePlan& plan, const Tile& tile, int32_t* offsets);

}  // namespace hingerot::redraw
