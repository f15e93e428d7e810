// Follow a cell back through the shears of both maps. If it ends on different pixels, the paths
// part on a line that shifts differently, so the cell is on that line under either map.
#include "core/src/shear/change.h"

#include <cstdlib>

namespace hingerot::shear {
namespace {

// How far apart the two paths can end, along each axis, when a row shifts by up to `rows` more or
// less and a column by up to `columns`. They differ by `rows` after one shear and by `columns`
// more after two, and the third adds that and `rows` again.
constexpr int32_t Margin(int32_t rows, int32_t columns) { return 3 * rows + columns; }

// The most by which two slopes shift any line within `reach` differently. Each shift is rounded by
// at most a half, and the furthest line differs most before rounding.
int32_t MostDifference(Slope a, Slope b, int32_t reach) {
  return std::abs(a.Shift(reach) - b.Shift(reach)) + 2;
}

}  // namespace

void Change::SetAcross(const ShearHinge& hinge, const ShearMap& before, const ShearMap& after) {
  Start(before, after);
  // At a seam both maps are within √5/2 of one rotation, which this margin also covers.
  constexpr int32_t kMargin = Margin(1, 1);
  if (hinge.is_seam()) return AddEveryRow(kMargin);
  const auto add_multiples = [&](Run::Family family, int32_t first, int32_t reach) {
    for (int32_t line = first; first != 0 && line <= reach; line += 2 * first) {
      Add(family, line, kMargin), Add(family, -line, kMargin);
    }
  };
  add_multiples(Run::kSourceRow, hinge.rows, reach_.rows);
  add_multiples(Run::kColumn, hinge.columns, reach_.columns);
  add_multiples(Run::kCanvasRow, hinge.rows, reach_.rows);
}

void Change::SetBetween(const ShearMap& before, const ShearMap& after) {
  Start(before, after);
  if (before.quarters_before != after.quarters_before ||
      before.quarters_after != after.quarters_after) {
    return AddEveryRow(/*margin=*/Slope::kMaxLine);
  }
  const int32_t margin = Margin(MostDifference(before.t, after.t, reach_.rows),
                                MostDifference(before.s, after.s, reach_.columns));
  const auto add_changed = [&](Run::Family family, Slope a, Slope b, int32_t reach) {
    for (int32_t line = FirstLine(reach); line <= reach; line += 2) {
      if (a.Shift(line) != b.Shift(line)) Add(family, line, margin);
    }
  };
  add_changed(Run::kSourceRow, before.t, after.t, reach_.rows);
  add_changed(Run::kColumn, before.s, after.s, reach_.columns);
  add_changed(Run::kCanvasRow, before.t, after.t, reach_.rows);
}

bool Change::IsVisible() const {
  const ShearMap to_canvas = {.quarters_after = after_.quarters_after};
  const ShearMap old_source = before_.Inverse(), new_source = after_.Inverse();
  for (Run run : runs_) {
    bool differs = false;
    const auto compare = [&](Point, Point cell) {
      const HalfPoint w = to_canvas.Map(ToHalfPixels(cell, canvas_.lattice()));
      differs = source_.CellAt(old_source.Map(w)) != source_.CellAt(new_source.Map(w));
    };
    // Nearly every cell of a run differs, but for those in the margins.
    const Range along = run.along;
    for (int32_t i = 0; i < along.size(); ++i) {
      run.along.first = run.along.last = along.first + (i + along.size() / 2) % along.size();
      lines_.ForEachCell(run, compare);
      if (differs) return true;
    }
  }
  return false;
}

void Change::Start(const ShearMap& before, const ShearMap& after) {
  before_ = before, after_ = after;
  lines_ = Lines::Of(after, source_, canvas_);
  runs_.clear();
  cells_ = 0;
}

void Change::Add(Run::Family family, int32_t line, int32_t margin) {
  const Run run = lines_.Clip(family, line >> 1, margin);
  if (run.along.empty()) return;
  runs_.push_back(run);
  cells_ += run.along.size();
}

void Change::AddEveryRow(int32_t margin) {
  for (int32_t line = FirstLine(reach_.rows); line <= reach_.rows; line += 2) {
    Add(Run::kCanvasRow, line, margin);
  }
}

}  // namespace hingerot::shear
