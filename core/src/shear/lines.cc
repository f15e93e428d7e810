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
      along = Narrowed(along, canvas.y, [&](int32_t u) { return cell(u).y; });
      along = Narrowed(along, canvas.x, [&](int32_t u) { return cell(u).x; });
      break;
    }
    case Run::kColumn: {
      const auto path = [&](int32_t row) { return PathAt<Run::kColumn>(line, row); };
      along = y.Within(canvas.y.Moved(-s(line)));
      along = Narrowed(along, x, [&](int32_t row) { return path(row).pixel.x; });
      along = Narrowed(along, canvas.x, [&](int32_t row) { return path(row).cell.x; });
      break;
    }
    case Run::kCanvasRow: {
      const auto pixel = [&](int32_t u) { return PathAt<Run::kCanvasRow>(line, u).pixel; };
      if (canvas.y.Contains(line)) along = canvas.x.Moved(t(line));
      along = Narrowed(along, y, [&](int32_t u) { return pixel(u).y; });
      along = Narrowed(along, x, [&](int32_t u) { return pixel(u).x; });
      break;
    }
  }
  return {family, line, along};
}

}  // namespace hingerot::shear
