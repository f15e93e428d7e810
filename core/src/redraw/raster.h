// The pixels that a drawing reads or writes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "core/src/redraw/separable_map.h"
#include "hingerot/core/image.h"
#include "hingerot/core/planes.h"

namespace hingerot::redraw {

// Each plane has one or two layers, one below the other, each `canvas` in size.
template <class Byte>
struct Raster {
  Planes<Byte> planes;
  Canvas canvas;
  int32_t pixel_bytes;
  int32_t layers = 1;

  ptrdiff_t row_bytes() const { return ptrdiff_t{canvas.width} * pixel_bytes; }
  // Of one plane, without what lies between its rows.
  ptrdiff_t bytes() const { return row_bytes() * canvas.height * layers; }

  // In bytes from the first pixel of a plane. The cell need not be on the canvas.
  ptrdiff_t OffsetOf(int32_t layer, Cell cell) const {
    return (ptrdiff_t{layer} * canvas.height + cell.row) * planes.row_stride +
           ptrdiff_t{cell.column} * pixel_bytes;
  }
  Byte* At(int64_t plane, int32_t layer, Cell cell) const {
    return planes.Row(plane, 0) + OffsetOf(layer, cell);
  }

  // The offsets between which all the rows of a plane lie.
  ptrdiff_t begin() const { return std::min<ptrdiff_t>(0, LastRow()); }
  ptrdiff_t end() const { return std::max<ptrdiff_t>(0, LastRow()) + row_bytes(); }

 private:
  ptrdiff_t LastRow() const { return OffsetOf(layers - 1, {0, canvas.height - 1}); }
};

using Input = Raster<const uint8_t>;
using Output = Raster<uint8_t>;

}  // namespace hingerot::redraw
