#include "core/src/redraw/gather/offsets.h"

#include <algorithm>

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

HWY_INLINE V Splat(int64_t value) { return hn::Set(D(), static_cast<int16_t>(value)); }

// All ones in the lanes whose sign bit is set.
HWY_INLINE V Negative(V v) { return hn::ShiftRight<15>(v); }

HWY_INLINE V Select(V mask, V yes, V no) { return hn::IfThenElse(hn::MaskFromVec(mask), yes, no); }

// The greater of two offsets, which have no sign.
HWY_INLINE V Later(V a, V b) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(D(), hn::Max(hn::BitCast(du, a), hn::BitCast(du, b)));
}

// The offsets of one strip.
struct Strip {
  Strip(uint16_t* offsets, const StagePlan& plan, int32_t column)
      : first(reinterpret_cast<int16_t*>(offsets + column)), pitch(plan.tile.width) {}

  HWY_INLINE void Store(V v, int32_t row) const { hn::Store(v, D(), first + row * pitch); }
  HWY_INLINE V Load(int32_t row) const { return hn::Load(D(), first + row * pitch); }

  int16_t* first;
  ptrdiff_t pitch;
};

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
HWY_INLINE V StageOrigin(const StagePlan& plan, const Tile& tile) {
  return Splat(plan.OffsetOf({-tile.anchor.column, -tile.anchor.row}));
}

// Calls visit(row, offsets, carries of the column axis, carries of the row axis) down one strip,
// starting at `first_row`.
template <class Visit>
HWY_INLINE void GuessStrip(const GuessTables& guesses, const StagePlan& plan, const Tile& tile,
                           int32_t column, int32_t first_row, Visit visit) {
  const V x_columns = ColumnTerms(guesses.fraction[kColumn], tile, column);
  const V y_columns = ColumnTerms(guesses.fraction[kRow], tile, column);
  const V offset_columns =
      hn::Add(ColumnTerms(guesses.offset, tile, column), StageOrigin(plan, tile));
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
                                  const StagePlan& plan, const Tile& tile, int32_t column,
                                  Strip first, Strip second) {
  const V x_columns = ColumnTerms(layers.place[kColumn], tile, column);
  const V y_columns = ColumnTerms(layers.place[kRow], tile, column);
  const int16_t* x_rows = RowTerms(layers.place[kColumn], tile);
  const int16_t* y_rows = RowTerms(layers.place[kRow], tile);
  const V x_right = Splat(layers.per_column[kColumn]), y_right = Splat(layers.per_column[kRow]);
  const V x_down = Splat(layers.per_row[kColumn]), y_down = Splat(layers.per_row[kRow]);
  const V right = Splat(guesses.step[kColumn]), down = Splat(guesses.step[kRow]);
  const Cell anchor = tile.anchor;
  const Canvas input = plan.input;
  const V columns = hn::Sub(ColumnTerms(layers.whole[kColumn], tile, column), Splat(anchor.column));
  const V rows = hn::Sub(ColumnTerms(layers.whole[kRow], tile, column), Splat(anchor.row));
  const int16_t* columns_by_row = RowTerms(layers.whole[kColumn], tile);
  const int16_t* rows_by_row = RowTerms(layers.whole[kRow], tile);

  GuessStrip(
      guesses, plan, tile, column, 0, [&](int32_t row, V a, V x_carries, V y_carries) HWY_ATTR {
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
        first.Store(earliest, row);
        second.Store(hn::IfThenZeroElse(hn::Eq(earliest, latest), latest), row);
      });
}

}  // namespace

void FindGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& tile,
                 uint16_t* offsets) {
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    const Strip strip(offsets, plan, column);
    GuessStrip(guesses, plan, tile, column, 0,
               [&](int32_t row, V guess, V, V) HWY_ATTR { strip.Store(guess, row); });
  });
}

void FindLayeredGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& tile,
                        uint16_t* offsets) {
  const V second_layer = Splat(plan.layer_bytes);
  const V no_guess = Splat(kFillOffset);
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    const Strip strip(offsets, plan, column);
    // First the guesses of the left neighbors, which the image's first column lacks.
    const auto has_left = hn::Not(hn::FirstN(D(), tile.cells.first.column + column == 0 ? 1 : 0));
    GuessStrip(guesses, plan, tile, column - 1, 0, [&](int32_t row, V left, V, V) HWY_ATTR {
      strip.Store(hn::IfThenElse(has_left, left, no_guess), row);
    });
    V above = no_guess;
    const int32_t first_row = tile.cells.first.row == 0 ? 0 : -1;
    GuessStrip(guesses, plan, tile, column, first_row, [&](int32_t row, V guess, V, V) HWY_ATTR {
      if (row >= 0) {
        const auto shares = hn::Or(hn::Eq(guess, strip.Load(row)), hn::Eq(guess, above));
        strip.Store(hn::Add(guess, hn::IfThenElseZero(shares, second_layer)), row);
      }
      above = guess;
    });
  });
}

void FindLayers(const GuessTables& guesses, const LayerTables& layers, const StagePlan& plan,
                const Tile& tile, uint16_t* first, uint16_t* second) {
  const bool inside = Contains(plan.input, tile.needs);
  ForEachStrip(tile, [&](int32_t column) HWY_ATTR {
    if (inside) {
      FindLayersInStrip<false>(guesses, layers, plan, tile, column, {first, plan, column},
                               {second, plan, column});
    } else {
      FindLayersInStrip<true>(guesses, layers, plan, tile, column, {first, plan, column},
                              {second, plan, column});
    }
  });
}

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(FindGuesses);
HWY_EXPORT(FindLayeredGuesses);
HWY_EXPORT(FindLayers);

void FindGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& tile,
                 uint16_t* offsets) {
  HWY_DYNAMIC_DISPATCH(FindGuesses)(guesses, plan, tile, offsets);
}

void FindLayeredGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& tile,
                        uint16_t* offsets) {
  HWY_DYNAMIC_DISPATCH(FindLayeredGuesses)(guesses, plan, tile, offsets);
}

void FindLayers(const GuessTables& guesses, const LayerTables& layers, const StagePlan& plan,
                const Tile& tile, uint16_t* first, uint16_t* second) {
  HWY_DYNAMIC_DISPATCH(FindLayers)(guesses, layers, plan, tile, first, second);
}

}  // namespace hingerot::redraw
#endif
