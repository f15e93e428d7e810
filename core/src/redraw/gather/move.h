// The innermost loop: copies pixels from the stage to the output.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hingerot::redraw {

// Sets `height` rows of `width` pixels. The rows of `offsets` are kMaxTileWidth apart, and those of
// `out` are `stride` bytes apart. Reads up to twice a pixel's size at each offset.
using Mover = void (*)(const uint8_t* stage, const uint16_t* offsets, int32_t width, int32_t height,
                       uint8_t* out, ptrdiff_t stride);

// The best that this CPU has for pixels of that size.
Mover FindMover(int32_t pixel_bytes);

}  // namespace hingerot::redraw
