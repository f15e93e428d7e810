// Moves pixels from where offsets say they are to rows of the output.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// An offset counts bytes from the first base, unless it has a tag, which then picks the base.
enum class Offsets : uint8_t { k16Bits, k32Bits, kTagged };
inline constexpr int kTagShift = 30;

struct Picks {
  // Numbers, because less its tag a base lies outside any buffer, which a pointer may not.
  std::array<uintptr_t, 3> bases;
  const void* offsets = nullptr;
  ptrdiff_t pitch;  // Offsets from one row to the next.
  Size size;
  int32_t pixel_bytes;
};

// Reads each pixel as a power of two of bytes, and writes nothing beside the rows.
using Mover = void (*)(const Picks& picks, uint8_t* out, ptrdiff_t stride);

// The quickest that this CPU has, for pixels of at most kMaxPixelBytes.
Mover FindMover(int32_t pixel_bytes, Offsets offsets);

}  // namespace hingerot::redraw
