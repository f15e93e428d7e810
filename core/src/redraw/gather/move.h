// The innermost loop: copies pixels from the stage to the output.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// A rectangle of cells, by where their pixels are on the stage.
struct Picks {
  const uint8_t* stage;
  const uint16_t* offsets;
  ptrdiff_t pitch;  // From one row of offsets to the next.
  Size size;
};

// The rows of `out` are `stride` bytes apart. Reads up to twice a pixel's size at each offset.
using Mover = void (*)(const Picks& picks, uint8_t* out, ptrdiff_t stride);

// The best that this CPU has for pixels of that size.
Mover FindMover(int32_t pixel_bytes);

}  // namespace hingerot::redraw
