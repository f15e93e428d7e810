// The shear map of an angle, and the canvases that hold its pictures.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/src/shear/farey.h"
#include "core/src/shear/hinges.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/shear.h"

namespace hingerot {
namespace {

using shear::Fraction;

// The j of α = 90°·j + β, from 0 to 3. An odd multiple of 45° goes with the side nearer to 0°.
int QuartersOf(const Rotation& rotation) {
  const bool below_diagonal = rotation.CompareX({1, 1}, 0) >= 0;       // cos α >= sin α
  const bool above_antidiagonal = rotation.CompareX({1, -1}, 0) >= 0;  // cos α >= −sin α
  return above_antidiagonal ? (below_diagonal ? 0 : 1) : (below_diagonal ? 3 : 2);
}

// Each coordinate of a shear map is monotonic along rows and along columns, so these four points
// reach furthest.
std::array<HalfPoint, 4> CornerCells(Canvas canvas) {
  const int32_t right = canvas.width - 1;
  const int32_t bottom = canvas.height - 1;
  return {canvas.PointAt(0, 0), canvas.PointAt(right, 0), canvas.PointAt(0, bottom),
          canvas.PointAt(right, bottom)};
}

Canvas Spanning(HalfPoint a, HalfPoint b) {
  return {{std::min(a.x, b.x), std::max(a.y, b.y)},
          std::abs(a.x - b.x) / 2 + 1,
          std::abs(a.y - b.y) / 2 + 1};
}

}  // namespace

ShearMap ShearMap::Of(const Angle& angle) {
  const Rotation rotation(angle);
  const int quarters = QuartersOf(rotation);
  // The sign of Im(z·e^(iβ)) − line.
  const auto compare = [&](HalfPoint z, int32_t line) {
    return rotation.CompareY(ShearMap{.quarters_before = -quarters & 3}.Map(z), line);
  };
  const int sign = compare({1, 0}, 0) < 0 ? -1 : 1;
  const auto slope = [&](const auto& reached) {
    const Fraction low = shear::Enclose(Slope::kMaxLine, reached).low;
    return Slope(sign * low.n, low.d);
  };
  // |t| = |sin β| / (1 + cos β), which reaches n/d when d·|sin β| − n·cos β reaches n.
  const Slope t = slope([&](Fraction f) { return compare({sign * f.d, -f.n}, f.n) >= 0; });
  const Slope s = slope([&](Fraction f) { return compare({sign * f.d, 0}, f.n) >= 0; });
  return shear::MapPast(quarters, t, s);
}

Canvas ShearFitCanvas(Canvas source, const Angle& angle) {
  const ShearMap map = ShearMap::Of(angle);
  const std::array<HalfPoint, 4> corners = CornerCells(source);
  if (angle.PlusQuarterTurns(-angle.Quadrant()).Normalized() == Angle()) {
    return Spanning(map.Map(corners.front()), map.Map(corners.back()));
  }
  HalfPoint reach;
  for (const HalfPoint corner : corners) {
    const HalfPoint w = map.Map(corner);
    reach = {std::max(reach.x, std::abs(w.x)), std::max(reach.y, std::abs(w.y))};
  }
  return Spanning(reach, {-reach.x, -reach.y});
}

Canvas ShearFullTurnCanvas(Canvas source) {
  int64_t norm = 0;
  for (const HalfPoint corner : CornerCells(source)) norm = std::max(norm, Norm(corner));
  // A pixel strays by at most √5 < 9/4 half pixels. The center stays where it is.
  auto reach = static_cast<int32_t>(norm == 0 ? 0 : (FloorSqrt(16 * norm) + 9) / 4);
  reach -= (reach - Parity(source.lattice())) & 1;
  return Spanning({reach, reach}, {-reach, -reach});
}

}  // namespace hingerot
