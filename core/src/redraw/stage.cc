#include "core/src/redraw/stage.h"

#include <algorithm>
#include <utility>

namespace hingerot::redraw {
namespace {

// The largest tile whose footprint, at any angle, fits kMaxPlaneBytes and with it a 32 KiB cache.
std::pair<int32_t, int32_t> LargestTile(int32_t pixel_bytes) {
  if (pixel_bytes <= 2) return {64, 64};
  if (pixel_bytes <= 4) return {64, 32};
  if (pixel_bytes <= 8) return {32, 32};
  if (pixel_bytes <= 16) return {32, 16};
  return {16, 16};
}

// The least multiple of `unit` that cuts `length` into as few parts as `most` does.
int32_t EvenPart(int32_t length, int32_t most, int32_t unit) {
  const int32_t parts = (length + most - 1) / most;
  return (length + parts * unit - 1) / (parts * unit) * unit;
}

// The least and the greatest difference between the anchor and the guess of any cell from `a` to
// `b` of the tile. The anchor's own fraction adds less than 1, and cutting four terms to 16
// bits moves the difference by less than kCut.
std::pair<int32_t, int32_t> Differences(const LinearForm& form, Cell a, Cell b) {
  constexpr int64_t kCut = int64_t{2} << (LinearForm::kBits - 16);
  const int64_t to_a = form.At(a) - form.origin;
  const int64_t to_b = form.At(b) - form.origin;
  return {static_cast<int32_t>((std::min(to_a, to_b) - kCut) >> LinearForm::kBits),
          static_cast<int32_t>((std::max(to_a, to_b) + kCut) >> LinearForm::kBits) + 1};
}

// The bounding box of what the cells from `a` to `b` of a tile can need.
Rect Needs(const SeparableMap& map, Cell a, Cell b, int32_t reach) {
  const auto [left, right] = Differences(map.form(kColumn), a, b);
  const auto [top, bottom] = Differences(map.form(kRow), a, b);
  return {{left, top}, right - left + 1 + reach, bottom - top + 1 + reach};
}

Rect Union(Rect a, Rect b) {
  const Cell first = {std::min(a.first.column, b.first.column), std::min(a.first.row, b.first.row)};
  return {first, std::max(a.first.column + a.width, b.first.column + b.width) - first.column,
          std::max(a.first.row + a.height, b.first.row + b.height) - first.row};
}

}  // namespace

Footprint::Footprint(const SeparableMap& map, int32_t bytes_per_pixel, int32_t reach)
    : input(map.to()), pixel_bytes(bytes_per_pixel) {
  const auto [most_columns, most_rows] = LargestTile(pixel_bytes);
  tile_width = EvenPart(map.from().width, most_columns, kColumnGroup);
  tile_height = EvenPart(map.from().height, most_rows, 1);
  const int32_t right = tile_width - 1;
  const int32_t bottom = tile_height - 1;
  box =
      Union(Needs(map, {0, 0}, {right, bottom}, reach), Needs(map, {right, 0}, {0, bottom}, reach));
  stride = box.width * pixel_bytes;
  plane_bytes = box.height * stride + kChunkBytes;

  // A turned tile is convex, so the steps along its outline reach the ends of every run.
  runs.assign(box.height, {box.first.column + box.width, box.first.column});
  const auto step = [&](Cell a, Cell b) {
    const Rect needs = Needs(map, a, b, reach);
    for (Run& run : std::span(runs).subspan(needs.first.row - box.first.row, needs.height)) {
      run = {std::min(run.begin, needs.first.column),
             std::max(run.end, needs.first.column + needs.width)};
    }
  };
  for (int32_t column = 0; column < right; ++column) {
    for (const int32_t row : {0, bottom}) step({column, row}, {column + 1, row});
  }
  for (int32_t row = 0; row < bottom; ++row) {
    for (const int32_t column : {0, right}) step({column, row}, {column, row + 1});
  }
}

bool Footprint::Touches(Cell anchor) const {
  const int32_t left = anchor.column + box.first.column;
  const int32_t top = anchor.row + box.first.row;
  return left < input.width && left + box.width > 0 && top < input.height && top + box.height > 0;
}

bool Footprint::IsInside(Cell anchor) const {
  const int32_t left = anchor.column + box.first.column;
  const int32_t top = anchor.row + box.first.row;
  return left >= 0 && left + box.width <= input.width && top >= 0 &&
         top + box.height <= input.height;
}

}  // namespace hingerot::redraw
