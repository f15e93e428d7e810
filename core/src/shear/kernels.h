// The inner loops of the shear drawing. Each runs with the best instruction set of this machine.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hingerot::shear {

// Pixels in memory, side by side along x or along y, in either direction.
template <class Byte>
struct Block {
  Byte* first;
  ptrdiff_t per_x, per_y;  // In bytes.

  Byte* At(int32_t x, int32_t y) const { return first + x * per_x + y * per_y; }
};

// The most bytes in a pixel. A larger one is quicker to move by itself.
inline constexpr int32_t kMaxSlidBytes = 8;

// Copies width × height pixels, and touches no other byte.
// Requires: to.per_x is pixel_bytes.
void CopyPixels(Block<const uint8_t> from, Block<uint8_t> to, int32_t width, int32_t height,
                int32_t pixel_bytes);

inline constexpr int32_t kStripBytes = 32;
inline constexpr int32_t kExtraRows = 7;

// The kStripBytes from `start` on, of some rows.
struct Strip {
  const uint8_t* const* from_rows;  // There are height + deepest + kExtraRows of them.
  uint8_t* const* to_rows;
  int32_t height;
  int32_t start;
  // Byte b has the depth depths[b] − surface, modulo 256.
  const uint8_t* depths;
  uint8_t surface;
  int32_t deepest;  // Less than 24.
};

// Each byte of row k comes from row k + its depth. One that is too deep gets any value.
void SlideStrip(const Strip& strip);

}  // namespace hingerot::shear
