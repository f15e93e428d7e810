// The largest upright rectangle that shows no fill.
//
// The cells whose source lies inside the image are those in a turned rectangle. That is convex, so
// a rectangle of cells shows no fill if its four corner cells show none.
#include <algorithm>
#include <optional>

#include "hingerot/core/image.h"
#include "hingerot/core/rotation.h"

namespace hingerot {
namespace {

// The runs of cells along one axis that are symmetric about a real coordinate: for each length, the
// cells nearest to it. Each run holds the shorter ones.
class Runs {
 public:
  // The coordinate, in half pixels, is `floor` if `exact`, and otherwise within (floor, floor + 1).
  Runs(Lattice lattice, int32_t floor, bool exact)
      : floor_(floor), offset_((floor + Parity(lattice)) & 1), step_(exact ? 2 : 1) {}

  // Lengths go up in steps, since a coordinate that is exact has cells at equal distances.
  int32_t shortest() const { return step_ == 2 ? 1 + offset_ : 1; }
  int32_t step() const { return step_; }

  // The middle of the lowest cell of a run, and of the highest.
  int32_t Low(int32_t length) const { return floor_ + ((offset_ + length - 1) & 1) - (length - 1); }
  int32_t High(int32_t length) const { return Low(length) + 2 * (length - 1); }

 private:
  int32_t floor_, offset_, step_;
};

// The greatest in area, and the widest among equals. `shows_image` takes the middle of a cell.
template <class Predicate>
std::optional<Canvas> Largest(Runs columns, Runs rows, Predicate shows_image) {
  const auto fits = [&](int32_t width, int32_t height) {
    const int32_t left = columns.Low(width), right = columns.High(width);
    const int32_t bottom = rows.Low(height), top = rows.High(height);
    return shows_image({left, top}) && shows_image({right, top}) && shows_image({left, bottom}) &&
           shows_image({right, bottom});
  };
  int32_t width = columns.shortest();
  int32_t height = rows.shortest();
  if (!fits(width, height)) return std::nullopt;
  while (fits(width, height + rows.step())) height += rows.step();
  // A wider rectangle is never taller, so one walk along the frontier meets every candidate.
  Canvas best;
  while (height > 0) {
    if (!fits(width, height)) {
      height -= rows.step();
      continue;
    }
    const Canvas canvas = {{columns.Low(width), rows.High(height)}, width, height};
    if (canvas.cells() >= best.cells()) best = canvas;
    width += columns.step();
  }
  return best;
}

}  // namespace

std::optional<Canvas> InnerCanvas(Canvas source, const Angle& angle) {
  const Rotation forward(angle);
  const Rotation back(-angle);
  const auto runs_about_x = [&](HalfPoint z) {
    const int32_t floor = forward.FloorX(z);
    return Runs(source.lattice(), floor, forward.CompareX(z, floor) == 0);
  };
  const HalfPoint middle = {source.top_left.x + source.width - 1,
                            source.top_left.y - source.height + 1};
  return Largest(runs_about_x(middle), runs_about_x({middle.y, -middle.x}),
                 [&](HalfPoint cell) { return source.CellAt(back.Map(cell)) >= 0; });
}

std::optional<Canvas> FullTurnInnerCanvas(Canvas source) {
  // A cell's circle must stay short of the nearest edge. By parity it never just touches one.
  const HalfPoint last = source.PointAt(source.width - 1, source.height - 1);
  const int64_t edge = 1 + std::min({-source.top_left.x, source.top_left.y, last.x, -last.y});
  const Runs runs(source.lattice(), 0, /*exact=*/true);
  return Largest(runs, runs,
                 [edge](HalfPoint cell) { return edge > 0 && Norm(cell) < edge * edge; });
}

}  // namespace hingerot
