#include "core/src/shear/picker.h"

#include <array>
#include <cstring>

namespace hingerot::shear {
namespace {

constexpr int32_t kSide = 32;
static_assert(size_t{kSide} * kSide * kMaxPixelBytes <= sizeof(redraw::Scratch::stage));

// A row of the image after the first shear.
struct Row {
  int64_t offset;  // At which it has, or would have, column 0.
  Range columns;   // Those that it has.
};

struct Pixels {
  const uint8_t* image;
  const uint8_t* fill;
  int64_t per_column, per_cell, pixel_bytes;
};

// Draws one line of cells. The i-th of `columns` shows rows[depths[i]]. Two moves that overlap copy
// any size from kMove to twice that.
template <size_t kMove, bool kInside>
void Pick(const Pixels& pixels, Range columns, const int32_t* depths, const Row* rows,
          uint8_t* cells) {
  const auto [image, fill, per_column, per_cell, size] = pixels;
  int64_t across = columns.first * per_column, cell = 0;
#pragma GCC unroll 4
  for (int32_t u = columns.first; u <= columns.last; ++u, across += per_column, cell += per_cell) {
    const Row& row = rows[*depths++];
    const uint8_t* const from =
        kInside || row.columns.Contains(u) ? image + (row.offset + across) : fill;
    std::memcpy(cells + cell, from, kMove);
    std::memcpy(cells + cell + size - kMove, from + size - kMove, kMove);
  }
}

}  // namespace

Picker::Picker(const redraw::Drawing& drawing, const ShearMap& map)
    : drawing_(drawing),
      quarters_after_(map.quarters_after),
      source_(Pane::Of(drawing.input.canvas, map.quarters_before, drawing.input.pixel_bytes,
                       drawing.input.planes.row_stride)),
      t_(map.t, drawing.input.canvas.lattice()),
      s_(map.s, drawing.input.canvas.lattice()) {}

redraw::Size Picker::tile_size() const { return {kSide, kSide}; }

void Picker::Paint(const redraw::Stroke& stroke) const {
  const redraw::Output& output = drawing_.output;
  const auto [first, width, height] = stroke.tile.cells;
  const ptrdiff_t row_bytes = ptrdiff_t{width} * output.pixel_bytes;
  const Pane tile = Pane::Of({output.canvas.PointAt(first.column, first.row), width, height},
                             -quarters_after_, output.pixel_bytes, row_bytes);
  const Range columns = tile.x.Plus(t_.Over(tile.y));
  const Range rows = tile.y.Minus(s_.Over(columns));
  std::array<int32_t, 2 * kSide> depths;
  std::array<Row, 3 * kSide> sources;
  for (int32_t u = columns.first; u <= columns.last; ++u) {
    depths[u - columns.first] = tile.y.first - s_(u) - rows.first;
  }
  for (int32_t y = rows.first; y <= rows.last; ++y) {
    sources[y - rows.first] = {source_.OffsetOf({t_(y), y}),
                               source_.y.Contains(y) ? source_.x.Moved(-t_(y)) : Range()};
  }

  const bool inside = Contains(drawing_.input.canvas, stroke.tile.needs);
  const auto pick = output.pixel_bytes > 16 ? (inside ? Pick<16, true> : Pick<16, false>)
                                            : (inside ? Pick<8, true> : Pick<8, false>);
  const Pixels pixels = {.image = drawing_.input.planes.Row(stroke.plane, 0),
                         .fill = drawing_.fill,
                         .per_column = source_.per_x,
                         .per_cell = tile.per_x,
                         .pixel_bytes = output.pixel_bytes};
  stroke.prefetcher.Spread(tile.y.size());
  for (int32_t y = tile.y.first; y <= tile.y.last; ++y) {
    stroke.prefetcher.Step();
    const Range along = tile.x.Moved(t_(y));
    pick(pixels, along, &depths[along.first - columns.first], &sources[y - tile.y.first],
         &stroke.scratch.stage[tile.OffsetOf({tile.x.first, y})]);
  }
  redraw::WriteRows(stroke.scratch.stage.data(), row_bytes, row_bytes, height,
                    {output.At(stroke.plane, 0, first), output.planes.row_stride, stroke.stream});
}

}  // namespace hingerot::shear
