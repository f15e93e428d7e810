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
      : shift_(std::max(
            0, 14 - static_cast<int>(std::bit_width(static_cast<uint32_t>(map.from().width))))),
        first_(size_t{1} << (16 - shift_)),
        entries_(map.from().width + 1) {
    for (int32_t column = 0, width = map.from().width; column < width; ++column) {
      const auto fraction = static_cast<uint16_t>(map.ColumnTerm(axis, column));
      entries_[column + 1] = {fraction, std::exchange(first_[fraction >> shift_], column + 1)};
    }
  }

  // Visits each column whose fraction is one of the `count` values from `low` on, modulo 2^16.
  template <class Visit>
  void ForEach(uint16_t low, int32_t count, Visit visit) const {
    int32_t bucket = low >> shift_;
    do {
      // An empty bucket leads to entry 0, so that no branch has to tell it from one with a column.
      int32_t i = first_[bucket & (first_.size() - 1)];
      do {
        if (static_cast<uint16_t>(entries_[i].fraction - low) < count && i != 0) [[unlikely]] {
          visit(i - 1);
        }
        i = entries_[i].next;
      } while (i != 0);
    } while (++bucket <= (low + count - 1) >> shift_);
  }

 private:
  struct Entry {
    uint16_t fraction;
    int32_t next;  // In the same bucket.
  };

  // At least four buckets for each column, so few have more than one. Fractions crowd into a few at
  // angles such as 0° and 30°, but then few rows, or none, lead to those.
  int shift_;
  std::vector<int32_t> first_;
  std::vector<Entry> entries_;  // Column i has entry i + 1.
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

// Each term is monotone in its column or its row, so the extremes are at the corners.
Rect SeparableMap::GuessBounds(Rect cells) const {
  std::array<int32_t, 2> least, count;
  for (const Axis axis : kAxes) {
    const auto [left, right] =
        std::minmax({ColumnTerm(axis, cells.first.column),
                     ColumnTerm(axis, cells.first.column + cells.width - 1)});
    const auto [top, bottom] = std::minmax(
        {RowTerm(axis, cells.first.row), RowTerm(axis, cells.first.row + cells.height - 1)});
    least[axis] = static_cast<int32_t>((left + top) >> 16);
    count[axis] = static_cast<int32_t>((right + bottom) >> 16) - least[axis] + 1;
  }
  return {{least[kColumn], least[kRow]}, count[kColumn], count[kRow]};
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
