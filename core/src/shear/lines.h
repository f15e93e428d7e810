// A shear map laid over an image and a canvas, and the three families of lines that it slides.
//
// Coordinates here are whole pixels, as in Point, after the map's first quarter turns and before
// its last. A pixel at (x, y) passes through column u on its way to the cell (x′, y′):
//
//     u = x − t(y);   y′ = y + s(u);   x′ = u − t(y′)
#pragma once

#include <algorithm>
#include <cstdint>

#include "hingerot/core/shear.h"

namespace hingerot::shear {

// The whole numbers from `first` to `last`.
struct Range {
  int32_t first = 0;
  int32_t last = -1;

  int32_t size() const { return std::max(last - first + 1, 0); }
  bool empty() const { return last < first; }
  bool Contains(int32_t i) const { return first <= i && i <= last; }
  Range Grown(int32_t margin) const { return {first - margin, last + margin}; }
  Range Moved(int32_t by) const { return {first + by, last + by}; }
  // Every sum, and every difference, of one of these and one of the others.
  Range Plus(Range other) const { return {first + other.first, last + other.last}; }
  Range Minus(Range other) const { return {first - other.last, last - other.first}; }
  Range Within(Range other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
};

// Slope::Shift, for lines counted in whole pixels. It is monotonic, in steps of 0 or 1.
class Shifts {
 public:
  Shifts() = default;
  Shifts(Slope slope, Lattice lattice)
      : step_(2 * slope.fixed()),
        start_(slope.fixed() * Parity(lattice) + (int64_t{1} << Slope::kFractionBits)) {}

  int32_t operator()(int32_t line) const {
    return static_cast<int32_t>((start_ + step_ * line) >> (Slope::kFractionBits + 1));
  }

  // The shifts of `lines`, which must not be empty.
  Range Over(Range lines) const {
    const int32_t a = (*this)(lines.first), b = (*this)(lines.last);
    return {std::min(a, b), std::max(a, b)};
  }

  // Those of `lines` whose shift is one of `shifts`.
  Range Having(Range shifts, Range lines) const;

 private:
  int64_t step_ = 0;
  int64_t start_ = 0;
};

// The cells of a canvas as the shears see them, and where each is stored.
struct Pane {
  // `canvas` after so many quarter turns. Its columns and rows are stored so far apart.
  static Pane Of(Canvas canvas, int quarters, int64_t per_column, int64_t per_row);

  Range x, y;
  int64_t origin = 0, per_x = 0, per_y = 0;

  bool Contains(Point z) const { return x.Contains(z.x) && y.Contains(z.y); }
  int64_t OffsetOf(Point z) const { return origin + z.x * per_x + z.y * per_y; }
};

// A stretch of one line. Along it, every coordinate is monotonic.
struct Run {
  enum Family : uint8_t {
    kSourceRow,  // y is `line`, and u runs through `along`.
    kColumn,     // u is `line`, and y runs through `along`.
    kCanvasRow,  // y′ is `line`, and u runs through `along`.
  };
  Family family;
  int32_t line;
  Range along;
};

struct Lines {
  // With offsets counted in cells, row by row.
  static Lines Of(const ShearMap& map, Canvas source, Canvas canvas);

  Pane source, canvas;
  Shifts t, s;

  // The part of a line that is on the canvas and shows points within `margin` of the image.
  Run Clip(Run::Family family, int32_t line, int32_t margin) const;

  // Calls visit(pixel, cell) along a run.
  template <class Visit>
  [[gnu::always_inline]] void ForEachCell(Run run, Visit visit) const {
    switch (run.family) {
      case Run::kSourceRow:
        return Along<Run::kSourceRow>(run, visit);
      case Run::kColumn:
        return Along<Run::kColumn>(run, visit);
      case Run::kCanvasRow:
        return Along<Run::kCanvasRow>(run, visit);
    }
  }

  struct Path {
    Point pixel, cell;
  };
  template <Run::Family kFamily>
  [[gnu::always_inline]] Path PathAt(int32_t line, int32_t along) const {
    const int32_t u = kFamily == Run::kColumn ? line : along;
    const int32_t row = kFamily == Run::kColumn ? along : line;
    const int32_t from = kFamily == Run::kCanvasRow ? row - s(u) : row;
    const int32_t to = kFamily == Run::kCanvasRow ? row : row + s(u);
    return {{u + t(from), from}, {u - t(to), to}};
  }

 private:
  template <Run::Family kFamily, class Visit>
  [[gnu::always_inline]] void Along(Run run, Visit& visit) const {
    const Lines lines = *this;  // A copy, which the visitor's stores cannot touch.
    for (int32_t i = run.along.first; i <= run.along.last; ++i) {
      const Path path = lines.PathAt<kFamily>(run.line, i);
      visit(path.pixel, path.cell);
    }
  }
};

}  // namespace hingerot::shear
