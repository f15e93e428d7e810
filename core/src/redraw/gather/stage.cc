#include "core/src/redraw/gather/stage.h"

#include <algorithm>
#include <span>
#include <utility>

namespace hingerot::redraw {
namespace {

// What a tile reads stays in a 32 KiB cache. The box around it, margins included, is at most three
// times as large at any angle, so it fits the stage.
constexpr int32_t kMaxTileBytes = 16 << 10;
static_assert(kFirstLayerOffset + 3 * kMaxTileBytes <= kStageBytes);

// A square, or half of one.
std::pair<int32_t, int32_t> LargestTile(int32_t bytes_per_cell) {
  int32_t width = kMaxTileWidth;
  int32_t height = width;
  while (width * height * bytes_per_cell > kMaxTileBytes) (height == width ? height : width) /= 2;
  return {width, height};
}

// The least multiple of `unit` that cuts `length` into as few parts as `most` does.
int32_t EvenPart(int32_t length, int32_t most, int32_t unit) {
  return CeilDivide(length, CeilDivide(length, most) * unit) * unit;
}

// The least and the greatest difference between the anchor and the guess of any cell on the line
// from `a` to `b` of a tile. The anchor's own fraction adds less than 1, and cutting the terms to
// 16 bits changes the difference by less than kCut.
std::pair<int32_t, int32_t> Differences(const LinearForm& form, Cell a, Cell b) {
  constexpr int64_t kCut = int64_t{2} << (LinearForm::kBits - 16);
  const int64_t to_a = form.At(a) - form.origin;
  const int64_t to_b = form.At(b) - form.origin;
  return {static_cast<int32_t>((std::min(to_a, to_b) - kCut) >> LinearForm::kBits),
          static_cast<int32_t>((std::max(to_a, to_b) + kCut) >> LinearForm::kBits) + 1};
}

// The bounding box of what the cells on the line from `a` to `b` of a tile can need.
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

// A turned tile is convex, so short steps along its outline reach the ends of every run.
std::vector<Footprint::Run> TraceOutline(const SeparableMap& map, Cell last, Rect box,
                                         int32_t reach) {
  std::vector<Footprint::Run> runs(box.height, {box.first.column + box.width, box.first.column});
  const auto step = [&](Cell a, Cell b) {
    const Rect needs = Needs(map, a, b, reach);
    for (auto& run : std::span(runs).subspan(needs.first.row - box.first.row, needs.height)) {
      run.begin = std::min(run.begin, needs.first.column);
      run.end = std::max(run.end, needs.first.column + needs.width);
    }
  };
  const int32_t length = CeilDivide(last.column, 32);
  for (int32_t column = 0; column < last.column; column += length) {
    const int32_t next = std::min(column + length, last.column);
    for (const int32_t row : {0, last.row}) step({column, row}, {next, row});
  }
  for (int32_t row = 0; row < last.row; row += length) {
    const int32_t next = std::min(row + length, last.row);
    for (const int32_t column : {0, last.column}) step({column, row}, {column, next});
  }
  return runs;
}

}  // namespace

Footprint::Footprint(const SeparableMap& map, const Input& raster, int32_t reach)
    : input(map.to()), pixel_bytes(raster.pixel_bytes) {
  const auto [most_columns, most_rows] = LargestTile(raster.layers * pixel_bytes);
  tile_width = EvenPart(map.from().width, most_columns, kColumnGroup);
  tile_height = EvenPart(map.from().height, most_rows, 1);
  const Cell last = {tile_width - 1, tile_height - 1};
  box = Union(Needs(map, {0, 0}, last, reach), Needs(map, {last.column, 0}, {0, last.row}, reach));
  stride = CeilDivide(box.width * pixel_bytes, kChunkBytes) * kChunkBytes;
  layer_bytes = box.height * stride + kChunkBytes;
  runs = TraceOutline(map, last, box, reach);

  int32_t row = box.first.row;
  for (Run& run : runs) {
    // A store that straddles two chunks is slow, so each copy starts a little early.
    const int32_t offset = OffsetOf({run.begin, row});
    const int32_t lead = offset % kChunkBytes;
    run.stage_offset = offset - lead;
    run.bytes = lead + (run.end - run.begin) * pixel_bytes;
    run.input_offset = raster.OffsetOf(0, {run.begin, row}) - lead;
    input_begin = std::min(input_begin, run.input_offset);
    input_end = std::max(input_end, run.input_offset + run.bytes + kChunkBytes);
    ++row;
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
