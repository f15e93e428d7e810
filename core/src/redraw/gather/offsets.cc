#include "core/src/redraw/gather/offsets.h"

#include <algorithm>
#include <cstring>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/gather/offsets.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<int16_t, kColumnGroup>;
using V = hn::Vec<D>;

HWY_INLINE void CopyChunks(const uint8_t* from, ptrdiff_t bytes, uint8_t* to) {
  const hn::CappedTag<uint8_t, kChunkBytes> d;
  for (ptrdiff_t chunk = 0; chunk < bytes; chunk += kChunkBytes) {
#pragma GCC unroll 2
    for (size_t i = 0; i < kChunkBytes; i += hn::Lanes(d)) {
      hn::StoreU(hn::LoadU(d, from + chunk + i), d, to + chunk + i);
    }
  }
}

// Loads `length` cells from `first` on, which may cross an edge of the input. What a copy writes
// past its end is overwritten by the next, or never used.
HWY_INLINE void LoadClippedRun(Cell first, int32_t length, const Input& input, int64_t plane,
                               int32_t layer, Border border, const FillRun& fill, uint8_t* to) {
  const Canvas canvas = input.canvas;
  const ptrdiff_t size = input.pixel_bytes;
  if (border != Border::kConstant) {
    const int32_t row = Fold(border, first.row, canvas.height);
    for (int32_t i = 0; i < length; ++i) {
      const int32_t column = Fold(border, first.column + i, canvas.width);
      std::memcpy(to + i * size, input.At(plane, layer, {column, row}), size);
    }
    return;
  }
  const int32_t begin = std::max(0, -first.column);
  const int32_t end = std::min(length, canvas.width - first.column);
  if (first.row < 0 || first.row >= canvas.height || begin >= end) {
    CopyChunks(fill.data(), length * size, to);
    return;
  }
  CopyChunks(fill.data(), begin * size, to);
  const ptrdiff_t from = input.OffsetOf(layer, {first.column + begin, first.row});
  const ptrdiff_t bytes = (end - begin) * size;
  if (from + bytes + kChunkBytes <= input.end()) {
    CopyChunks(input.planes.Row(plane, 0) + from, bytes, to + begin * size);
  } else {
    std::memcpy(to + begin * size, input.planes.Row(plane, 0) + from, bytes);
  }
  CopyChunks(fill.data(), (length - end) * size, to + end * size);
}

HWY_INLINE V Splat(int64_t value) { return hn::Set(D(), static_cast<int16_t>(value)); }

// All ones in the lanes whose sign bit is set.
HWY_INLINE V Negative(V v) { return hn::ShiftRight<15>(v); }

HWY_INLINE V Select(V mask, V yes, V no) { return hn::IfThenElse(hn::MaskFromVec(mask), yes, no); }

// The greater of two offsets, which have no sign.
HWY_INLINE V Later(V a, V b) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(D(), hn::Max(hn::BitCast(du, a), hn::BitCast(du, b)));
}

HWY_INLINE void Store(V v, Offsets& offsets, int32_t column, int32_t row) {
  hn::Store(v, D(), reinterpret_cast<int16_t*>(&offsets.cells[row * kMaxTileWidth + column]));
}

HWY_INLINE V Load(const Offsets& offsets, int32_t column, int32_t row) {
  return hn::Load(D(),
                  reinterpret_cast<const int16_t*>(&offsets.cells[row * kMaxTileWidth + column]));
}

// A strip is one vector wide and as tall as its band, so its column terms stay in registers.
template <class Function>
HWY_INLINE void ForEachStrip(const Tile& tile, Function function) {
  const auto lanes = static_cast<int32_t>(hn::Lanes(D()));
  for (int32_t column = 0; column < tile.cells.width; column += lanes) function(column);
}

HWY_INLINE V ColumnTerms(const Separable& table, const Tile& tile, int32_t column) {
  return hn::LoadU(D(), table.columns.At(tile.cells.first.column + column));
}

HWY_INLINE const int16_t* RowTerms(const Separable& table, const Tile& tile) {
  return table.rows.At(tile.cells.first.row);
}

// All ones where the fractions carry, in one row of a strip.
HWY_INLINE V Carries(V column_terms, int16_t row_term) {
  return hn::VecFromMask(D(), hn::Gt(column_terms, Splat(row_term)));
}

// Turns the offsets in GuessTables, which count from the input's first cell, into the stage's.
HWY_INLINE V StageOrigin(const Footprint& footprint, const Tile& tile) {
  return Splat(footprint.OffsetOf({-tile.anchor.column, -tile.anchor.row}));
}

// Calls visit(row, offsets, carries of the column axis, carries of the row axis) down one strip,
// starting at `first_row`.
template <class Visit>
HWY_INLINE void GuessStrip(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                           int32_t column, int32_t first_row, Visit visit) {
  const V x_columns = ColumnTerms(guesses.fraction[kColumn], tile, column);
  const V y_columns = ColumnTerms(guesses.fraction[kRow], tile, column);
  const V offset_columns =
      hn::Add(ColumnTerms(guesses.offset, tile, column), StageOrigin(footprint, tile));
  const int16_t* x_rows = RowTerms(guesses.fraction[kColumn], tile);
  const int16_t* y_rows = RowTerms(guesses.fraction[kRow], tile);
  const int16_t* offset_rows = RowTerms(guesses.offset, tile);
  const V right = Splat(guesses.step[kColumn]);
  const V down = Splat(guesses.step[kRow]);
  for (int32_t row = first_row, end = tile.cells.height; row < end; ++row) {
    const V x_carries = Carries(x_columns, x_rows[row]);
    const V y_carries = Carries(y_columns, y_rows[row]);
    const V steps = hn::Add(hn::And(x_carries, right), hn::And(y_carries, down));
    visit(row, hn::Add(hn::Add(offset_columns, Splat(offset_rows[row])), steps), x_carries,
          y_carries);
  }
}

// Has its sign bit set where `coordinate`, which counts from the anchor, is outside [0, size).
HWY_INLINE V Outside(V coordinate, int32_t anchor, int32_t size) {
  // A footprint is far smaller than this, so a more distant edge may as well be here.
  constexpr int32_t kFar = 1024;
  const V first = Splat(std::max(-anchor, -kFar));
  const V last = Splat(std::min(size - 1 - anchor, kFar));
  return hn::Or(hn::Sub(coordinate, first), hn::Sub(last, coordinate));
}

// The offsets of the first and the last of the pixels  a b  that do not miss, or kFillOffset.
//                                                      c d
HWY_INLINE void FindHits(V a, V right, V down, V miss_a, V miss_b, V miss_c, V miss_d, V& earliest,
                         V& latest) {
  static_assert(kFillOffset == 0);
  const V b = hn::Add(a, right), c = hn::Add(a, down), d = hn::Add(c, right);
  latest = Later(Later(hn::AndNot(miss_a, a), hn::AndNot(miss_b, b)),
                 Later(hn::AndNot(miss_c, c), hn::AndNot(miss_d, d)));
  earliest = Select(miss_a, Select(miss_b, Select(miss_c, latest, c), b), a);
}

template <bool kAtEdge>
HWY_INLINE void FindLayersInStrip(const GuessTables& guesses, const LayerTables& layers,
                                  const Footprint& footprint, const Tile& tile, int32_t column,
                                  Offsets& first, Offsets& second) {
  const V x_columns = ColumnTerms(layers.place[kColumn], tile, column);
  const V y_columns = ColumnTerms(layers.place[kRow], tile, column);
  const int16_t* x_rows = RowTerms(layers.place[kColumn], tile);
  const int16_t* y_rows = RowTerms(layers.place[kRow], tile);
  const V x_right = Splat(layers.per_column[kColumn]), y_right = Splat(layers.per_column[kRow]);
  const V x_down = Splat(layers.per_row[kColumn]), y_down = Splat(layers.per_row[kRow]);
  const V right = Splat(guesses.step[kColumn]), down = Splat(guesses.step[kRow]);
  const Cell anchor = tile.anchor;
  const Canvas input = footprint.input;
  const V columns = hn::Sub(ColumnTerms(layers.whole[kColumn], tile, column), Splat(anchor.column));
  const V rows = hn::Sub(ColumnTerms(layers.whole[kRow], tile, column), Splat(anchor.row));
  const int16_t* columns_by_row = RowTerms(layers.whole[kColumn], tile);
  const int16_t* rows_by_row = RowTerms(layers.whole[kRow], tile);

  GuessStrip(
      guesses, footprint, tile, column, 0,
      [&](int32_t row, V a, V x_carries, V y_carries) HWY_ATTR {
        // A pixel misses the cell if its place has a sign on either axis.
        const V x = hn::Add(hn::Add(x_columns, Splat(x_rows[row])),
                            hn::Add(hn::And(x_carries, x_right), hn::And(y_carries, x_down)));
        const V y = hn::Add(hn::Add(y_columns, Splat(y_rows[row])),
                            hn::Add(hn::And(x_carries, y_right), hn::And(y_carries, y_down)));
        const V x_below = hn::Add(x, x_down), y_below = hn::Add(y, y_down);
        V miss_a = hn::Or(x, y);
        V miss_b = hn::Or(hn::Add(x, x_right), hn::Add(y, y_right));
        V miss_c = hn::Or(x_below, y_below);
        V miss_d = hn::Or(hn::Add(x_below, x_right), hn::Add(y_below, y_right));
        if constexpr (kAtEdge) {
          // A pixel that the image lacks must not take the first layer from one that it has.
          const V left = hn::Sub(hn::Add(columns, Splat(columns_by_row[row])), x_carries);
          const V top = hn::Sub(hn::Add(rows, Splat(rows_by_row[row])), y_carries);
          const V no_left = Outside(left, anchor.column, input.width);
          const V no_right = Outside(left, anchor.column + 1, input.width);
          const V no_top = Outside(top, anchor.row, input.height);
          const V no_bottom = Outside(top, anchor.row + 1, input.height);
          miss_a = hn::Or(miss_a, hn::Or(no_left, no_top));
          miss_b = hn::Or(miss_b, hn::Or(no_right, no_top));
          miss_c = hn::Or(miss_c, hn::Or(no_left, no_bottom));
          miss_d = hn::Or(miss_d, hn::Or(no_right, no_bottom));
        }
        V earliest, latest;
        FindHits(a, right, down, Negative(miss_a), Negative(miss_b), Negative(miss_c),
                 Negative(miss_d), earliest, latest);
        Store(earliest, first, column, row);
        Store(hn::IfThenZeroElse(hn::Eq(earliest, latest), latest), second, column, row);
      });
}

}  // namespace

void LoadStage(const Footprint& footprint, Cell anchor, const Input& input, int64_t plane,
               Border border, const FillRun& fill, uint8_t* stage) {
  const ptrdiff_t size = footprint.pixel_bytes;
  const uint8_t* const pixels = input.planes.Row(plane, 0);
  for (int32_t layer = 0; layer < input.layers; ++layer, stage += footprint.layer_bytes) {
    const ptrdiff_t origin = input.OffsetOf(layer, anchor);
    if (footprint.IsInside(anchor) && origin + footprint.input_begin >= input.begin() &&
        origin + footprint.input_end <= input.end()) {
      for (const Footprint::Run& run : footprint.runs) {
        CopyChunks(pixels + (origin + run.input_offset), run.bytes, stage + run.stage_offset);
      }
      continue;
    }
    int32_t row = anchor.row + footprint.box.first.row;
    uint8_t* to = stage + kFirstLayerOffset;
    const int32_t left = footprint.box.first.column;
    const ptrdiff_t stride = footprint.stride;
    for (const Footprint::Run& run : footprint.runs) {
      LoadClippedRun({anchor.column + run.begin, row++}, run.end - run.begin, input, plane, layer,
                     border, fill, to + (run.begin - left) * size);
      to += stride;
    }
  }
}

void FindGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                 Offsets& offsets) {
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    GuessStrip(guesses, footprint, tile, column, 0,
               [&](int32_t row, V guess, V, V) HWY_ATTR { Store(guess, offsets, column, row); });
  });
}

void FindLayeredGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                        Offsets& offsets) {
  const V second_layer = Splat(footprint.layer_bytes);
  const V no_guess = Splat(kFillOffset);
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    // First the guesses of the left neighbors, which the image's first column lacks.
    const auto has_left = hn::Not(hn::FirstN(D(), tile.cells.first.column + column == 0 ? 1 : 0));
    GuessStrip(guesses, footprint, tile, column - 1, 0, [&](int32_t row, V left, V, V) HWY_ATTR {
      Store(hn::IfThenElse(has_left, left, no_guess), offsets, column, row);
    });
    V above = no_guess;
    const int32_t first_row = tile.cells.first.row == 0 ? 0 : -1;
    GuessStrip(
        guesses, footprint, tile, column, first_row, [&](int32_t row, V guess, V, V) HWY_ATTR {
          if (row >= 0) {
            const auto shares =
                hn::Or(hn::Eq(guess, Load(offsets, column, row)), hn::Eq(guess, above));
            Store(hn::Add(guess, hn::IfThenElseZero(shares, second_layer)), offsets, column, row);
          }
          above = guess;
        });
  });
}

void FindLayers(const GuessTables& guesses, const LayerTables& layers, const Footprint& footprint,
                const Tile& tile, Offsets& first, Offsets& second) {
  const bool inside = footprint.IsInside(tile.anchor);
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    if (inside) {
      FindLayersInStrip<false>(guesses, layers, footprint, tile, column, first, second);
    } else {
      FindLayersInStrip<true>(guesses, layers, footprint, tile, column, first, second);
    }
  });
}

std::string_view KernelTarget() { return hwy::TargetName(HWY_TARGET); }

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(LoadStage);
HWY_EXPORT(FindGuesses);
HWY_EXPORT(FindLayeredGuesses);
HWY_EXPORT(FindLayers);
HWY_EXPORT(KernelTarget);

void LoadStage(const Footprint& footprint, Cell anchor, const Input& input, int64_t plane,
               Border border, const FillRun& fill, uint8_t* stage) {
  HWY_DYNAMIC_DISPATCH(LoadStage)(footprint, anchor, input, plane, border, fill, stage);
}

void FindGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                 Offsets& offsets) {
  HWY_DYNAMIC_DISPATCH(FindGuesses)(guesses, footprint, tile, offsets);
}

void FindLayeredGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                        Offsets& offsets) {
  HWY_DYNAMIC_DISPATCH(FindLayeredGuesses)(guesses, footprint, tile, offsets);
}

void FindLayers(const GuessTables& guesses, const LayerTables& layers, const Footprint& footprint,
                const Tile& tile, Offsets& first, Offsets& second) {
  HWY_DYNAMIC_DISPATCH(FindLayers)(guesses, layers, footprint, tile, first, second);
}

std::string_view KernelTarget() { return HWY_DYNAMIC_DISPATCH(KernelTarget)(); }

}  // namespace hingerot::redraw
#endif
