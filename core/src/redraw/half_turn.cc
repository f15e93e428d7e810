#include "core/src/redraw/half_turn.h"

#include <algorithm>
#include <cstring>

#include "core/support/cell_bytes.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

constexpr int64_t kTaskBytes = 128 << 10;

// Copies `count` pixels from `from` on, which moves `step` pixels for each.
void CopyPixels(const uint8_t* from, int64_t step, int64_t count, size_t pixel_bytes, uint8_t* to) {
  if (step == 1) {
    std::memcpy(to, from, count * pixel_bytes);
    return;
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

void DrawRow(const Drawing& drawing, int32_t step, int64_t plane, int32_t row) {
  uint8_t* const out = drawing.output.planes.Row(plane, row);
  const Canvas& source = drawing.input.canvas;
  const int64_t width = drawing.output.canvas.width;
  const size_t size = drawing.output.pixel_bytes;
  // Cell i of the row shows the pixel in column `first` + i·step.
  const HalfPoint w = drawing.output.canvas.PointAt(0, row);
  const int64_t first = (step * w.x - source.top_left.x) / 2;
  const int64_t source_row = (source.top_left.y - step * w.y) / 2;
  const int64_t enters = step > 0 ? -first : first - source.width + 1;
  const bool on_image = source_row >= 0 && source_row < source.height;
  const int64_t begin = std::clamp<int64_t>(enters, 0, width);
  const int64_t end = on_image ? std::clamp<int64_t>(enters + source.width, 0, width) : begin;
  CopyPixels(drawing.fill, 0, begin, size, out);
  if (begin < end) {
    CopyPixels(drawing.input.planes.Row(plane, source_row) + (first + begin * step) * size, step,
               end - begin, size, out + begin * size);
  }
  CopyPixels(drawing.fill, 0, width - end, size, out + end * size);
}

}  // namespace

absl::Status DrawRows(const Drawing& drawing, bool reversed, const Resources& resources) {
  const int64_t height = drawing.output.canvas.height;
  const int64_t row_bytes = int64_t{drawing.output.canvas.width} * drawing.output.pixel_bytes;
  const int64_t all = height * drawing.output.planes.count;
  const int64_t rows = kTaskBytes / row_bytes + 1;
  return ParallelFor(resources, (all + rows - 1) / rows, [&](int64_t task) {
    for (int64_t row = task * rows; row < std::min(all, (task + 1) * rows); ++row) {
      DrawRow(drawing, reversed ? -1 : 1, row / height, static_cast<int32_t>(row % height));
    }
  });
}

}  // namespace hingerot::redraw
