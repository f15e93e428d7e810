// Reads and writes runs of pixels along rows, for pixels of at most kMaxPixelBytes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/src/redraw/drawing.h"

namespace hingerot::redraw {

// Runs are copied in whole chunks.
inline constexpr int32_t kChunkBytes = 32;
inline constexpr int32_t kCacheLineBytes = 64;
inline constexpr int32_t kMaxRunBytes = 2016;

// The input of a drawing, with its border going on forever.
struct Surroundings {
  explicit Surroundings(const Drawing& drawing);

  Input input;
  Border border;
  // The fill, over and over.
  std::array<uint8_t, kMaxRunBytes + kChunkBytes> fill;
  // Byte shuffles that reverse the whole pixels which end 16 bytes, and that repeat the pixel which
  // begins them. Set only for a border other than kConstant.
  alignas(16) std::array<uint8_t, 16> reverse;
  alignas(16) std::array<uint8_t, 16> repeat;
};

// Copies `cells`, which may lie anywhere, to rows that are `stride` bytes apart. Each row has at
// most kMaxRunBytes. It may overwrite a chunk's length after it, and the start of the aligned chunk
// in which it begins. Requires: `stride` is a multiple of kChunkBytes.
void ReadRows(const Surroundings& surroundings, int64_t plane, int32_t layer, Rect cells,
              uint8_t* to, ptrdiff_t stride);

// Where some rows of the output begin.
struct Destination {
  uint8_t* first;
  ptrdiff_t stride;
  // Whether to write past the cache, which spares reading what is about to be overwritten. The
  // thread must then call FinishStreaming.
  bool stream;
};

// Writes `bytes` to each of `count` rows, and nothing beside them.
void WriteRows(const uint8_t* from, ptrdiff_t from_stride, ptrdiff_t bytes, int32_t count,
               const Destination& to);
void FinishStreaming();

std::string_view KernelTarget();

}  // namespace hingerot::redraw
