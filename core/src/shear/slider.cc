#include "core/src/shear/slider.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <utility>

namespace hingerot::shear {
namespace {

using redraw::CeilDivide;
using redraw::RoundUp;

// The most columns and rows of a tile, as the shears see it, and rows in a group.
constexpr int32_t kMaxWidth = 256;
constexpr int32_t kMaxHeight = 128;
constexpr int32_t kMaxGroup = 32;
// The most rows that a tile comes from, as t < 1/2 and s < 3/4.
constexpr int32_t kMaxRows = kMaxHeight + (kMaxWidth + kMaxHeight / 2) * 3 / 4 + kMaxGroup;

constexpr int32_t kScratchBytes = sizeof(redraw::Scratch::stage);

// An odd number of strips spreads rows over the sets of the cache.
constexpr int32_t StrideOf(int32_t bytes) { return RoundUp(bytes, kStripBytes) | kStripBytes; }

// At least the difference between the shifts of any `count` lines in a row.
int32_t Spread(Shifts shifts, int32_t count) { return shifts.Over({1, count}).size(); }

}  // namespace

// In the coordinates of lines.h.
struct Slider::Tile {
  Range x, y;     // Its cells.
  Range columns;  // The u that its pixels pass through.
  Range rows;     // The y that they come from.
  Block<uint8_t> result;
  uint8_t* stage;
};

Slider::Slider(const redraw::Drawing& drawing, ShearMap map)
    : drawing_(drawing), size_(drawing.output.pixel_bytes) {
  // The shears commute with a half turn, and fewer pixels go out than come in.
  if (map.quarters_before == 2) std::swap(map.quarters_before, map.quarters_after);
  const Canvas source = drawing.input.canvas, canvas = drawing.output.canvas;
  quarters_after_ = map.quarters_after;
  source_ = Pane::Of(source, map.quarters_before, size_, drawing.input.planes.row_stride);
  t_ = Shifts(map.t, source.lattice());
  s_ = Shifts(map.s, source.lattice());
  group_ = size_ == 1 && map.quarters_before != 0 ? kMaxGroup : 16;
  ChooseTileSize();

  const Pane cells = Pane::Of(canvas, -quarters_after_, 0, 0);
  const Range columns = cells.x.Plus(t_.Over(cells.y));
  first_column_ = columns.first;
  depths_.resize(static_cast<size_t>(columns.size()) * size_ + kStripBytes);
  uint8_t* depth = depths_.data();
  for (int32_t u = columns.first; u <= columns.last; ++u, depth += size_) {
    std::memset(depth, -s_(u), kMaxSlidBytes);
  }
}

// A tile's rows are a few whole cache lines, if its pixels allow. It has as many as there is room
// for, which is more at slight shears.
void Slider::ChooseTileSize() {
  const Canvas canvas = drawing_.output.canvas;
  const bool sideways = quarters_after_ % 2 == 1;
  const int32_t most =
      sideways ? std::min(kMaxHeight, 256 / size_) : std::min(kMaxWidth, 384 / size_);
  const int32_t whole_lines = redraw::kCacheLineBytes / std::gcd(size_, redraw::kCacheLineBytes);
  const int32_t unit = whole_lines <= most ? whole_lines : 1;
  const int32_t width = redraw::EvenPart(canvas.width, most / unit * unit, unit);
  constexpr int32_t kStep = 8;
  int32_t height = kMaxHeight;
  while (RoomFor({width, height}).end > kScratchBytes) height -= kStep;
  tile_size_ = {width, redraw::EvenPart(canvas.height, height, kStep)};
  room_ = RoomFor(tile_size_);
}

// Rows are addressed as if they had all the tile's columns, so there is a margin of that length on
// either side.
Slider::Room Slider::RoomFor(redraw::Size tile) const {
  const int32_t upright = StrideOf(tile.width * size_) * tile.height;
  if (quarters_after_ % 2 == 1) std::swap(tile.width, tile.height);
  const int32_t columns = tile.width + Spread(t_, tile.height);
  const int32_t rows = RoundUp(tile.height + Spread(s_, columns), group_);
  // A column is in so many groups. Each row is also as much longer as its group is slanted.
  const int32_t groups = CeilDivide(tile.height - 1, group_) + 1;
  const int32_t staged =
      columns * groups * group_ * size_ + rows * (Spread(t_, group_) * size_ + kStripBytes);
  const int32_t margin = RoundUp(columns * size_ + kStripBytes, kStripBytes);
  // A strip can stick out of a row of the result, by less than its own length.
  const int32_t stride = StrideOf(tile.width * size_ + kStripBytes);
  const int32_t stage = margin + tile.height * stride;
  return {margin, stride, stage, stage + std::max(staged + margin, upright)};
}

void Slider::Paint(const redraw::Stroke& stroke) const {
  const auto [first, width, height] = stroke.tile.cells;
  const Canvas cells = {drawing_.output.canvas.PointAt(first.column, first.row), width, height};
  const Pane pane = Pane::Of(cells, -quarters_after_, 0, 0);
  const Range columns = pane.x.Plus(t_.Over(pane.y));
  uint8_t* const bytes = stroke.scratch.stage.data();
  const Tile tile = {pane.x,
                     pane.y,
                     columns,
                     pane.y.Minus(s_.Over(columns)),
                     {bytes + room_.result, size_, room_.result_stride},
                     bytes + room_.stage};
  stroke.prefetcher.Spread(CeilDivide(tile.rows.size(), group_) +
                           CeilDivide(columns.size() * size_, kStripBytes));
  std::array<const uint8_t*, kMaxRows + kExtraRows> rows;
  Load(tile, stroke, rows.data());
  Slide(tile, stroke, rows.data());
  Store(tile, stroke);
}

// Stages the pixels, and notes where each row has, or would have, the first of the tile's columns.
void Slider::Load(const Tile& tile, const redraw::Stroke& stroke, const uint8_t** rows) const {
  const Pane source = source_;
  const Shifts t = t_, s = s_;
  const int32_t size = size_;
  const uint8_t* const image = drawing_.input.planes.Row(stroke.plane, 0);
  uint8_t* unused = tile.stage;
  for (int32_t first = tile.rows.first; first <= tile.rows.last; first += group_) {
    stroke.prefetcher.Step();
    const Range y = {first, first + group_ - 1};
    const Range x = s.Having(tile.y.Minus(y), tile.columns).Plus(t.Over(y));
    const Block<uint8_t> group = {unused, size, RoundUp(x.size() * size, kStripBytes)};
    const Range inside_x = x.Within(source.x), inside_y = y.Within(source.y);
    if (inside_x.size() < x.size() || inside_y.size() < y.size()) {
      CopyPixels({stroke.surroundings.fill.data(), size, 0}, group, x.size(), y.size(), size);
    }
    if (!inside_x.empty() && !inside_y.empty()) {
      CopyPixels(
          {image + source.OffsetOf({inside_x.first, inside_y.first}), source.per_x, source.per_y},
          {group.At(inside_x.first - x.first, inside_y.first - y.first), size, group.per_y},
          inside_x.size(), inside_y.size(), size);
    }
    for (int32_t row = y.first; row <= y.last; ++row, unused += group.per_y) {
      *rows++ = unused + ptrdiff_t{tile.columns.first + t(row) - x.first} * size;
    }
  }
  std::fill_n(rows, kExtraRows, rows[-1]);
}

// The column shear, a strip at a time, for those rows of the tile that the strip reaches.
void Slider::Slide(const Tile& tile, const redraw::Stroke& stroke,
                   const uint8_t* const* rows) const {
  const Shifts t = t_, s = s_;
  std::array<uint8_t*, kMaxHeight> results;
  for (int32_t k = 0; k < tile.y.size(); ++k) {
    results[k] = tile.result.At(tile.columns.first - t(tile.y.first + k) - tile.x.first, k);
  }
  const uint8_t* const depths =
      &depths_[static_cast<size_t>(tile.columns.first - first_column_) * size_];
  for (int32_t start = 0; start < tile.columns.size() * size_; start += kStripBytes) {
    stroke.prefetcher.Step();
    const Range u = Range{start / size_, (start + kStripBytes - 1) / size_}
                        .Moved(tile.columns.first)
                        .Within(tile.columns);
    const Range y = t.Having(u.Minus(tile.x), tile.y), shifts = s.Over(u);
    SlideStrip({&rows[y.first - shifts.last - tile.rows.first], &results[y.first - tile.y.first],
                y.size(), start, depths + start, static_cast<uint8_t>(-shifts.last),
                shifts.size() - 1});
  }
}

// Streaming stores write whole rows, so for those a turned result first goes back to the stage.
void Slider::Store(const Tile& tile, const redraw::Stroke& stroke) const {
  const auto [first, width, height] = stroke.tile.cells;
  // The result as the canvas sees it: from its top left cell, rightwards and down.
  const int32_t right = tile.x.size() - 1, top = tile.y.size() - 1;
  const auto [bytes, per_x, per_y] = tile.result;
  const std::array<Block<const uint8_t>, 4> turned = {{{tile.result.At(0, top), per_x, -per_y},
                                                       {tile.result.At(right, top), -per_y, -per_x},
                                                       {tile.result.At(right, 0), -per_x, per_y},
                                                       {bytes, per_y, per_x}}};
  Block<const uint8_t> from = turned[quarters_after_];
  const redraw::Destination to = {drawing_.output.At(stroke.plane, 0, first),
                                  drawing_.output.planes.row_stride, stroke.stream};
  if (quarters_after_ != 0) {
    if (!to.stream) return CopyPixels(from, {to.first, size_, to.stride}, width, height, size_);
    const Block<uint8_t> upright = {tile.stage, size_, StrideOf(width * size_)};
    CopyPixels(from, upright, width, height, size_);
    from = {upright.first, size_, upright.per_y};
  }
  WriteRows(from.first, from.per_y, ptrdiff_t{width} * size_, height, to);
}

}  // namespace hingerot::shear
