#include "core/src/shear/lines.h"

#include <utility>

namespace hingerot::shear {
namespace {

// The first of `range` at which `holds` turns true. Requires: it is false at range.first and true
// at range.last.
template <class Holds>
int32_t FirstWhere(Range range, const Holds& holds) {
  int32_t before = range.first;
  for (int32_t gap = range.last - range.first; gap > 1; gap -= gap / 2) {
    before += holds(before + gap / 2) ? 0 : gap / 2;
  }
  return before + 1;
}

// The part of `range` where `coordinate`, which is monotonic, lies in `allowed`.
template <class Coordinate>
Range Narrowed(Range range, Range allowed, const Coordinate& coordinate) {
  if (range.empty()) return range;
  const int32_t sign = coordinate(range.first) <= coordinate(range.last) ? 1 : -1;
  if (sign < 0) allowed = {-allowed.last, -allowed.first};
  const auto entered = [&](int32_t i) { return sign * coordinate(i) >= allowed.first; };
  const auto left = [&](int32_t i) { return sign * coordinate(i) > allowed.last; };
  if (!entered(range.last) || left(range.first)) return {};
  return {entered(range.first) ? range.first : FirstWhere(range, entered),
          left(range.last) ? FirstWhere(range, left) - 1 : range.last};
}

}  // namespace

Range Shifts::Having(Range shifts, Range lines) const {
  if (lines.empty()) return lines;
  const Range all = Over(lines);
  if (shifts.Within(all).empty()) return {};
  // The last line before the shift passes between k − 1 and k. No line is exactly there.
  const auto last_before = [&](int32_t k) {
    const int64_t distance = k * (int64_t{2} << Slope::kFractionBits) - start_;
    return static_cast<int32_t>(distance / step_ - ((distance ^ step_) < 0));
  };
  const bool rising = step_ > 0;
  if (shifts.first > all.first) {
    (rising ? lines.first : lines.last) = last_before(shifts.first) + rising;
  }
  if (shifts.last < all.last) {
    (rising ? lines.last : lines.first) = last_before(shifts.last + 1) + !rising;
  }
  return lines;
}

Pane Pane::Of(Canvas canvas, int quarters, int64_t per_column, int64_t per_row) {
  HalfPoint first = canvas.top_left;
  HalfPoint last = canvas.PointAt(canvas.width - 1, canvas.height - 1);
  int64_t per_x = per_column, per_y = -per_row;
  for (int i = 0; i < (quarters & 3); ++i) {
    first = QuarterTurn(first), last = QuarterTurn(last);
    per_x = -std::exchange(per_y, per_x);
  }
  const Point a = ToPixels(first), b = ToPixels(last);
  return {{std::min(a.x, b.x), std::max(a.x, b.x)},
          {std::min(a.y, b.y), std::max(a.y, b.y)},
          -a.x * per_x - a.y * per_y,
          per_x,
          per_y};
}

Lines Lines::Of(const ShearMap& map, Canvas source, Canvas canvas) {
  return {Pane::Of(source, map.quarters_before, 1, source.width),
          Pane::Of(canvas, -map.quarters_after, 1, canvas.width), Shifts(map.t, source.lattice()),
          Shifts(map.s, source.lattice())};
}

Run Lines::Clip(Run::Family family, int32_t line, int32_t margin) const {
  const Range x = source.x.Grown(margin), y = source.y.Grown(margin);
  Range along;
  switch (family) {
    case Run::kSourceRow: {
      const auto cell = [&](int32_t u) { return PathAt<Run::kSourceRow>(line, u).cell; };
      if (y.Contains(line)) along = x.Moved(-t(line));
      along = s.Having(canvas.y.Moved(-line), along);
      along = Narrowed(along, canvas.x, [&](int32_t u) { return cell(u).x; });
      break;
    }
    case Run::kColumn: {
      along = y.Within(canvas.y.Moved(-s(line)));
      along = t.Having(x.Moved(-line), along);
      along = t.Having({line - canvas.x.last, line - canvas.x.first}, along.Moved(s(line)))
                  .Moved(-s(line));
      break;
    }
    case Run::kCanvasRow: {
      const auto pixel = [&](int32_t u) { return PathAt<Run::kCanvasRow>(line, u).pixel; };
      if (canvas.y.Contains(line)) along = canvas.x.Moved(t(line));
      along = s.Having({line - y.last, line - y.first}, along);
      along = Narrowed(along, x, [&](int32_t u) { return pixel(u).x; });
      break;
    }
  }
  return {family, line, along};
}

}  // namespace hingerot::shear
