#include "core/src/redraw/separable_map.h"

#include <algorithm>
#include <bit>
#include <memory>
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
            0, 17 - static_cast<int>(std::bit_width(static_cast<uint32_t>(map.from().width))))),
        entries_(std::make_unique_for_overwrite<Entry[]>(map.from().width)),
        first_(size_t{1} << (16 - shift_), -1) {
    const int shift = shift_;
    for (int32_t column = 0, width = map.from().width; column < width; ++column) {
      const auto fraction = static_cast<uint16_t>(map.ColumnTerm(axis, column));
      entries_[column] = {fraction, std::exchange(first_[fraction >> shift], column)};
      present_[fraction / 32] |= uint32_t{1} << fraction % 32;
    }
    present_.back() = present_.front();
  }

  // Whether a column's fraction is one of the `count` <= 32 values from `low` on, modulo 2^16.
  bool Any(uint16_t low, int32_t count) const {
    const uint64_t bits = present_[low / 32] | uint64_t{present_[low / 32 + 1]} << 32;
    return bits >> low % 32 << (64 - count) != 0;
  }

  // Visits each such column.
  template <class Visit>
  void ForEach(uint16_t low, int32_t count, Visit visit) const {
    const int32_t begin = low >> shift_;
    const int32_t end = std::min(((low + count - 1) >> shift_) + 1, begin + (1 << (16 - shift_)));
    for (int32_t bucket = begin; bucket < end; ++bucket) {
      for (int32_t i = first_[bucket & (first_.size() - 1)]; i >= 0; i = entries_[i].next) {
        if (static_cast<uint16_t>(entries_[i].fraction - low) < count) visit(i);
      }
    }
  }

 private:
  struct Entry {
    uint16_t fraction;
    int32_t next;  // In the same bucket.
  };

  // About a bucket for each column. Fractions crowd into a few at angles such as 0° and 30°, but
  // then few rows, or none, lead to those.
  int shift_;
  std::unique_ptr<Entry[]> entries_;
  std::vector<int32_t> first_;
  std::array<uint32_t, (1 << 16) / 32 + 1> present_ = {};  // A bit for each fraction.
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
    const auto low_of = [&](int32_t row) {
      return static_cast<uint16_t>(first_in_doubt - RowTerm(axis, row));
    };
    for (int32_t row = 0;; ++row) {
      while (row < from_.height && !columns.Any(low_of(row), doubt_)) ++row;
      if (row == from_.height) break;
      const uint16_t low = low_of(row);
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
