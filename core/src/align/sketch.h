// The two patches as floats, laid out so that one vector serves four angles a quarter turn apart.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/src/align/patches.h"

namespace hingerot::align {

// Lane j of the cell at z holds the number at i^j·z.
using Lanes = float __attribute__((vector_size(16)));

// Numbers are whole and below 2^22 in magnitude, so that floats add a few of them exactly.
inline constexpr int kSketchBits = 22;

// Both pictures are mirrored top to bottom. At angle α, point w of `turned` then faces the point
// of `fixed` nearest w·e^(iα), as in a rotation map.
//
// For a correlation, each channel's rounded mean is taken off. To count differing pixels, the
// lanes are not numbers but 32 bits of a pixel each.
struct Sketch {
  Sketch(const Patches& patches, Score kind);

  // Lanes in a cell, for patches made with these options.
  static int32_t ChannelsFor(int32_t pixel_bytes, const AlignOptions& options);
  static uint64_t Bytes(Disk disk, int32_t channels);

  // The number of a cell of `fixed`, which holds y >= 0, and of `turned`, which holds x, y >= 0.
  ptrdiff_t FixedCell(int32_t x, int32_t y) const { return (y >> 1) * side + ((x + side) >> 1); }
  ptrdiff_t TurnedCell(int32_t x, int32_t y) const {
    return ptrdiff_t{y >> 1} * (disk.radius + 1) + (x >> 1);
  }

  Disk disk;
  Score score;
  ptrdiff_t side;
  int32_t channels = 0;
  double pixels;
  std::vector<Lanes> fixed;
  std::vector<Lanes> turned;   // 0 where the weight is.
  std::vector<Lanes> weights;  // One for each cell: 1 in the one lane that counts a pixel, else 0.

  // Numbers that were too long have lost their lowest bits. A step of the sketch is then `step` of
  // the patches, and each number is short by less than one. `blur` bounds the root of the sum of
  // the squares of that over a picture, in steps.
  double step = 1;
  double blur = 0;

  // For a correlation: the mean left in each channel of `turned`, and the sum of squares about it.
  std::vector<double> turned_means;
  double turned_spread = 0;
};

}  // namespace hingerot::align
