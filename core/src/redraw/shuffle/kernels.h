// The vector loops of shuffle/painter.h.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/src/redraw/prefetch.h"

namespace hingerot::redraw {

// A shuffle picks among the bytes of a block. The kernels work on whole pairs of blocks.
inline constexpr int32_t kBlockBytes = 16;
inline constexpr int32_t kPairBytes = 2 * kBlockBytes;

// What the map's terms along a line say about one pair of blocks of its pixels. Here u is the
// input's column, and v its row, counted in the direction in which the line runs.
struct alignas(kPairBytes) PairTerms {
  // The fractions, with their top bits flipped, so that a carry is a signed comparison. For
  // one-byte pixels, [0] has the even cells and [1] the odd ones.
  std::array<std::array<int16_t, kBlockBytes>, 2> u_fractions;
  std::array<std::array<int16_t, kBlockBytes>, 2> v_fractions;
  // For each byte, modulo 256: the whole part of u, and its place on a row of the stage.
  std::array<uint8_t, kPairBytes> u_wholes;
  std::array<uint8_t, kPairBytes> v_places;
  // The v of each block's first cell, times 2^16, modulo 2^32.
  std::array<uint32_t, 2> v_firsts;
};

// One line of a tile.
struct Line {
  int32_t stage_offset;  // Of the middle one of its three rows.
  uint32_t v;            // Added to v_firsts, gives a column of the stage, times 2^16.
  // A fraction carries if it is greater than this.
  int16_t u_threshold;
  int16_t v_threshold;
  uint8_t middle;  // u_wholes + carry − shift, where the pixel is on the middle row.
};

// What the lines of a tile have in common.
struct ShearedTile {
  const uint8_t* stage;
  ptrdiff_t stride;       // Bytes from one row of the stage to the next.
  const uint8_t* shifts;  // For each byte of such a row, how far its input row was shifted.
  const PairTerms* terms;
  int32_t pairs;
};

// For one size of pixel.
struct ShuffleKernels {
  // Transposes as many `rows` as a block has pixels. Each has `bytes`, a multiple of kPairBytes.
  void (*transpose)(const uint8_t* const* rows, ptrdiff_t bytes, uint8_t* to, ptrdiff_t stride);
  // Draws `count` lines, `stride` apart, and steps the prefetcher for each.
  void (*draw_lines)(const ShearedTile& tile, const Line* lines, int32_t count, uint8_t* to,
                     ptrdiff_t stride, Prefetcher& prefetcher);
};

// The best that this CPU has, or null.
const ShuffleKernels* FindShuffleKernels(int32_t pixel_bytes);

}  // namespace hingerot::redraw
