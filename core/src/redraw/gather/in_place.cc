#include "core/src/redraw/gather/in_place.h"

#include <algorithm>
#include <bit>

#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/stretch.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/gather/in_place.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<int32_t, kColumnGroup>;
using V = hn::Vec<D>;

HWY_INLINE V Splat(int32_t value) { return hn::Set(D(), value); }

HWY_INLINE V UnsignedMin(V a, V b) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(D(), hn::Min(hn::BitCast(du, a), hn::BitCast(du, b)));
}

HWY_INLINE V Bytes(std::array<int32_t, 2> step, V column, V row) {
  return hn::Add(hn::Mul(column, Splat(step[kColumn])), hn::Mul(row, Splat(step[kRow])));
}

// Stores offset_of(column, row) for the guess of each cell.
template <class OffsetOf>
HWY_INLINE void ForEachGuess(const InPlacePlan& plan, Rect cells, int32_t* offsets,
                             OffsetOf offset_of) {
  const int32_t* const x_rows = plan.row_terms[kColumn] + cells.first.row;
  const int32_t* const y_rows = plan.row_terms[kRow] + cells.first.row;
  const ptrdiff_t pitch = plan.tile.width;
  for (int32_t column = 0; column < cells.width; column += static_cast<int32_t>(hn::Lanes(D()))) {
    const V x = hn::LoadU(D(), plan.column_terms[kColumn] + cells.first.column + column);
    const V y = hn::LoadU(D(), plan.column_terms[kRow] + cells.first.column + column);
#pragma GCC unroll 2
    for (ptrdiff_t row = 0; row < cells.height; ++row) {
      hn::Store(offset_of(hn::ShiftRight<16>(hn::Add(x, Splat(x_rows[row]))),
                          hn::ShiftRight<16>(hn::Add(y, Splat(y_rows[row])))),
                D(), offsets + row * pitch + column);
    }
  }
}

// Fold, for a border that repeats, and for the indices of one tile: those from `least` on.
class Folder {
 public:
  Folder(Border border, int32_t least, int32_t count)
      : mirror_(2 * count - (border == Border::kReflect ? 2 : 1)),
        period_(border == Border::kWrap      ? count
                : border == Border::kReflect ? std::max(mirror_, 1)
                                             : 2 * count),
        start_(least - (least % period_ + period_) % period_),
        reciprocal_((1 << 16) / period_) {}

  // From the start, an index is less than 2^16, so the quotient is at most 1 too low.
  HWY_INLINE V operator()(V index) const {
    V i = hn::Sub(index, Splat(start_));
    i = hn::Sub(i, hn::Mul(hn::ShiftRight<16>(hn::Mul(i, Splat(reciprocal_))), Splat(period_)));
    i = UnsignedMin(i, hn::Sub(i, Splat(period_)));
    return hn::Min(i, hn::Sub(Splat(mirror_), i));
  }

 private:
  int32_t mirror_;
  int32_t period_;
  int32_t start_;
  int32_t reciprocal_;
};

template <class Tagged>
HWY_INLINE void FindAtEdge(const InPlacePlan& plan, const Tile& tile, int32_t* offsets,
                           Tagged tagged) {
  const int32_t right = plan.input.width - 1, bottom = plan.input.height - 1;
  switch (plan.border) {
    case Border::kConstant:
      return ForEachGuess(plan, tile.cells, offsets, [=](V x, V y) HWY_ATTR {
        const auto inside = hn::And(hn::Eq(UnsignedMin(x, Splat(right)), x),
                                    hn::Eq(UnsignedMin(y, Splat(bottom)), y));
        return hn::IfThenElse(inside, tagged(x, y), Splat(kInFill << kTagShift));
      });
    case Border::kEdge:
      return ForEachGuess(plan, tile.cells, offsets, [=](V x, V y) HWY_ATTR {
        return tagged(hn::Clamp(x, Splat(0), Splat(right)), hn::Clamp(y, Splat(0), Splat(bottom)));
      });
    case Border::kReflect:
    case Border::kSymmetric:
    case Border::kWrap: {
      const Folder across(plan.border, tile.needs.first.column, plan.input.width);
      const Folder down(plan.border, tile.needs.first.row, plan.input.height);
      return ForEachGuess(plan, tile.cells, offsets,
                          [=](V x, V y) HWY_ATTR { return tagged(across(x), down(y)); });
    }
  }
}

}  // namespace

void FindInPlace(const InPlacePlan& plan, const Tile& tile, int32_t* offsets) {
  if (const auto found = plan.PlainFor(tile.needs)) {
    return ForEachGuess(plan, tile.cells, offsets, [plain = *found](V x, V y) HWY_ATTR {
      return hn::Add(Bytes(plain.step, x, y), Splat(plain.origin));
    });
  }
  const auto plain = [step = plan.step](V x, V y) HWY_ATTR { return Bytes(step, x, y); };
  if (!plan.tail) return FindAtEdge(plan, tile, offsets, plain);
  FindAtEdge(plan, tile, offsets, [plain, tail = *plan.tail](V x, V y) HWY_ATTR {
    const V offset = plain(x, y);
    return hn::IfThenElse(hn::Eq(offset, Splat(tail)), Splat(kInTail << kTagShift), offset);
  });
}

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(FindInPlace);

void FindInPlace(const InPlacePlan& plan, const Tile& tile, int32_t* offsets) {
  HWY_DYNAMIC_DISPATCH(FindInPlace)(plan, tile, offsets);
}

// A guess then fits 32 bits with its fraction, so its terms may be taken modulo 2^32.
bool InPlacePlan::Fits(const Drawing& drawing) {
  constexpr int32_t kFar = 15'000;
  const Input& input = drawing.input;
  const Canvas canvas = drawing.output.canvas;
  Rect guesses = drawing.map.GuessBounds({{}, canvas.width, canvas.height});
  guesses.first = {guesses.first.column + kFar, guesses.first.row + kFar};
  const ptrdiff_t stride = input.planes.row_stride;
  return Contains({{}, 2 * kFar, 2 * kFar}, guesses) &&
         std::max(input.canvas.width, input.canvas.height) < kFar && stride >= input.row_bytes() &&
         stride < (1 << kTagShift) / input.canvas.height;
}

std::optional<InPlacePlan::Plain> InPlacePlan::PlainFor(Rect needs) const {
  const Stretch across = StretchFrom(border, needs.first.column, input.width);
  const Stretch down = StretchFrom(border, needs.first.row, input.height);
  const auto reaches_end = [](Stretch stretch, int32_t length, int32_t count) {
    return stretch.first + std::max(stretch.step, 0) * (length - 1) == count - 1;
  };
  if (across.is_fill() || across.length < needs.width || down.is_fill() ||
      down.length < needs.height ||
      (tail && reaches_end(across, needs.width, input.width) &&
       reaches_end(down, needs.height, input.height))) {
    return std::nullopt;
  }
  const int64_t column = across.first - across.step * needs.first.column;
  const int64_t row = down.first - down.step * needs.first.row;
  return Plain{static_cast<int32_t>(column * step[kColumn] + row * step[kRow]),
               {across.step * step[kColumn], down.step * step[kRow]}};
}

InPlacePlan::InPlacePlan(const Drawing& drawing, Size tile_size)
    : input(drawing.input.canvas),
      border(drawing.border),
      tile(tile_size),
      step{drawing.input.pixel_bytes, static_cast<int32_t>(drawing.input.planes.row_stride)} {
  if (!std::has_single_bit(static_cast<uint32_t>(step[kColumn]))) {
    tail = static_cast<int32_t>(drawing.input.end()) - step[kColumn];
  }
  const int32_t columns = RoundUp(drawing.output.canvas.width, kColumnGroup);
  const int32_t rows = drawing.output.canvas.height;
  terms = std::make_unique_for_overwrite<int32_t[]>(size_t{2} * (columns + rows));
  int32_t* next = terms.get();
  for (const Axis axis : kAxes) {
    column_terms[axis] = next;
#pragma GCC unroll 4
    for (int32_t i = 0; i < columns; ++i)
      *next++ = static_cast<int32_t>(drawing.map.ColumnTerm(axis, i));
    row_terms[axis] = next;
#pragma GCC unroll 4
    for (int32_t i = 0; i < rows; ++i) *next++ = static_cast<int32_t>(drawing.map.RowTerm(axis, i));
  }
}

}  // namespace hingerot::redraw
#endif
