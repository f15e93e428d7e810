#include "core/src/redraw/half_turn.h"

#include <algorithm>
#include <cstring>

#include "core/src/redraw/stretch.h"
#include "core/support/cell_bytes.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

constexpr int64_t kTaskBytes = 128 << 10;

// Copies pixels of kPart to 2·kPart bytes as their two ends, which spares a call for each.
template <size_t kPart>
void CopyEnds(const uint8_t* from, int64_t step, int64_t count, size_t pixel_bytes, uint8_t* to) {
  const size_t last = pixel_bytes - kPart;
  const ptrdiff_t stride = step * static_cast<ptrdiff_t>(pixel_bytes);
#pragma GCC unroll 4
  for (int64_t i = 0; i < count; ++i, to += pixel_bytes) {
    std::memcpy(to, from + i * stride, kPart);
    std::memcpy(to + last, from + i * stride + last, kPart);
  }
}

// Copies `count` pixels from `from` on, which moves `step` pixels for each.
void CopyPixels(const uint8_t* from, int64_t step, int64_t count, size_t pixel_bytes, uint8_t* to) {
  if (step == 1) {
    std::memcpy(to, from, count * pixel_bytes);
    return;
  }
  if (pixel_bytes > 4 && pixel_bytes <= 32) {
    const auto copy = pixel_bytes < 8 ? CopyEnds<4> : pixel_bytes < 16 ? CopyEnds<8> : CopyEnds<16>;
    return copy(from, step, count, pixel_bytes, to);
  }
  for (uint64_t word; step == -1 && pixel_bytes == 1 && count >= 8;
       count -= 8, from -= 8, to += 8) {
    std::memcpy(&word, from - 7, sizeof word);
    word = __builtin_bswap64(word);
    std::memcpy(to, &word, sizeof word);
  }
  WithCellBytes(pixel_bytes, [=](auto bytes) {
    const ptrdiff_t stride = step * static_cast<ptrdiff_t>(bytes);
#pragma GCC unroll 8
    for (int64_t i = 0; i < count; ++i) std::memcpy(to + i * bytes, from + i * stride, bytes);
  });
}

void DrawRow(const Drawing& drawing, bool reversed, int64_t plane, int32_t row) {
  const Input& input = drawing.input;
  const int32_t width = drawing.output.canvas.width;
  // The row shows the cells of the input from this one on, from its left end or from its right.
  const Cell first = drawing.map.Guess({reversed ? width - 1 : 0, row});
  const Stretch source_row = StretchFrom(drawing.border, first.row, input.canvas.height);
  for (int32_t done = 0; done < width;) {
    const Stretch stretch = StretchFrom(drawing.border, first.column + done, input.canvas.width);
    const int32_t count = std::min(stretch.length, width - done);
    uint8_t* const to = drawing.output.At(plane, 0, {reversed ? width - done - count : done, row});
    if (source_row.is_fill() || stretch.is_fill()) {
      CopyPixels(drawing.fill, 0, count, input.pixel_bytes, to);
    } else {
      const int32_t column = stretch.first + (reversed ? (count - 1) * stretch.step : 0);
      CopyPixels(input.At(plane, 0, {column, source_row.first}),
                 reversed ? -stretch.step : stretch.step, count, input.pixel_bytes, to);
    }
    done += count;
  }
}

}  // namespace

absl::Status DrawRows(const Drawing& drawing, bool reversed, const Resources& resources) {
  const int64_t height = drawing.output.canvas.height;
  const int64_t row_bytes = int64_t{drawing.output.canvas.width} * drawing.output.pixel_bytes;
  const int64_t all = height * drawing.output.planes.count;
  const int64_t rows = kTaskBytes / row_bytes + 1;
  return ParallelFor(resources, (all + rows - 1) / rows, [&](int64_t task) {
    for (int64_t row = task * rows; row < std::min(all, (task + 1) * rows); ++row) {
      DrawRow(drawing, reversed, row / height, static_cast<int32_t>(row % height));
    }
  });
}

}  // namespace hingerot::redraw
