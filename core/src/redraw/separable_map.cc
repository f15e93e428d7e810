#include "core/src/redraw/separable_map.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/status/status.h"

namespace hingerot::redraw {
namespace {

// How many questions go to the exact predicate between two polls for cancellation.
constexpr int64_t kDoubtsPerPoll = 256;

// The columns of a map, found by the fraction of their term on one axis.
class ColumnsByFraction {
 public:
  ColumnsByFraction(const SeparableMap& map, Axis axis)
      : map_(map),
        axis_(axis),
        shift_(std::max(
            0, 14 - static_cast<int>(std::bit_width(static_cast<uint32_t>(map.from().width))))),
        first_(size_t{1} << (16 - shift_), kEnd),
        next_(map.from().width) {
    for (int32_t column = 0; column < map.from().width; ++column) {
      next_[column] = std::exchange(first_[Fraction(column) >> shift_], column);
    }
  }

  // Visits each column whose fraction is one of the `count` values from `low` on, modulo 2^16.
  template <class Visit>
  void ForEach(uint16_t low, int32_t count, Visit visit) const {
    for (int32_t bucket = low >> shift_; bucket <= (low + count - 1) >> shift_; ++bucket) {
      for (int32_t column = first_[bucket & (first_.size() - 1)]; column != kEnd;
           column = next_[column]) {
        if (static_cast<uint16_t>(Fraction(column) - low) < count) visit(column);
      }
    }
  }

 private:
  static constexpr int32_t kEnd = -1;

  uint16_t Fraction(int32_t column) const {
    return static_cast<uint16_t>(map_.ColumnTerm(axis_, column));
  }

  const SeparableMap& map_;
  Axis axis_;
  // At least four buckets for each column, so most are empty. Fractions crowd into a few at
  // angles such as 0° and 30°, but then few rows, or none, lead to those.
  int shift_;
  std::vector<int32_t> first_;
  std::vector<int32_t> next_;
};

bool IsOnOrBeside(Canvas canvas, Cell cell) {
  return cell.column >= -1 && cell.column <= canvas.width && cell.row >= -1 &&
         cell.row <= canvas.height;
}

}  // namespace

SeparableMap::SeparableMap(Rotation rotation, Canvas from, Canvas to, int32_t slack)
    : rotation_(std::move(rotation)),
      from_(from),
      to_(to),
      doubt_(3 + slack),
      bias_{2 + slack, -1 - slack} {
  const int64_t cos = rotation_.cos_fixed() >> (Rotation::kFractionBits - LinearForm::kBits);
  const int64_t sin = rotation_.sin_fixed() >> (Rotation::kFractionBits - LinearForm::kBits);
  constexpr int64_t kOne = int64_t{1} << LinearForm::kBits;
  // The first cell, turned, in half pixels right of and below the top left corner of `to`.
  const HalfPoint z = from.top_left;
  const int64_t right = (z.x * cos - z.y * sin) - (to.top_left.x - 1) * kOne;
  const int64_t below = (to.top_left.y + 1) * kOne - (z.x * sin + z.y * cos);
  forms_[kColumn] = {right / 2, cos, sin};
  forms_[kRow] = {below / 2, -sin, cos};
}

// Whether the turned cell lies left of its guess (kColumn) or below it (kRow).
bool SeparableMap::FallsShort(Axis axis, Cell cell, Cell guess) const {
  const HalfPoint z = from_.PointAt(cell.column, cell.row);
  const HalfPoint middle = to_.PointAt(guess.column, guess.row);
  return (axis == kColumn ? rotation_.CompareX(z, middle.x - 1)
                          : rotation_.CompareY(z, middle.y - 1)) < 0;
}

absl::StatusOr<std::vector<Cell>> SeparableMap::FindMisplaced(Border border,
                                                              const Resources& resources,
                                                              Filter& filter) const {
  std::vector<Cell> misplaced;
  bool cancelled = false;
  for (const Axis axis : kAxes) {
    const ColumnsByFraction columns(*this, axis);
    const int32_t first_in_doubt = axis == kColumn ? 0 : -doubt_;
    for (int32_t row = 0; row < from_.height; ++row) {
      const auto low = static_cast<uint16_t>(first_in_doubt - RowTerm(axis, row));
      columns.ForEach(low, doubt_, [&](int32_t column) {
        const Cell guess = Guess({column, row});
        if (cancelled || (border == Border::kConstant && !IsOnOrBeside(to_, guess))) return;
        if (FallsShort(axis, {column, row}, guess)) misplaced.push_back({column, row});
        if (++filter.doubts % kDoubtsPerPoll == 0 && resources.cancelled) {
          cancelled = resources.cancelled();
        }
      });
      if (cancelled) return absl::CancelledError("the call was cancelled");
    }
  }
  filter.failures += static_cast<int64_t>(misplaced.size());
  if (!filter.exact_fallback) misplaced.clear();
  return misplaced;
}

}  // namespace hingerot::redraw
