// The next hinge, from windows that grow through a gap and shrink in a burst.
#include <algorithm>
#include <optional>

#include "core/src/exact/angle_rep.h"
#include "core/src/hinges/window.h"
#include "hingerot/core/hinge_search.h"

namespace hingerot {
namespace {

// A window with more triples than this is abandoned for a narrower one.
constexpr int kCrowded = 32;

// The only hinges of the first quadrant that are rational in degrees.
struct RationalHinge {
  Hinge hinge;
  int degrees;
};
constexpr RationalHinge kRationalHinges[] = {{{Lattice::kPixel, {0, 1, -1}}, 30},
                                             {{Lattice::kCorner, {0, 0, 0}}, 45},
                                             {{Lattice::kPixel, {1, 0, 0}}, 60}};

// The least hinge of the first quadrant that is above `angle`, an angle of that quadrant.
std::optional<Hinge> FirstAbove(Disk disk, const Rotation& angle) {
  Tick low = std::max<Tick>(TickOf(angle.cos_fixed(), angle.sin_fixed()) - 2, 0);
  Tick width = WindowTicksFor(disk, 4);
  Tick crowded_below = 0;  // The end of the last window that was abandoned.
  while (low < kQuadrantTicks) {
    const Tick high = std::min(low + width, kQuadrantTicks);
    std::optional<Hinge> best;
    int seen = 0;
    const Window window = {std::min(low, high - kMinWindowTicks), high};
    const bool complete = ForEachTripleRun(disk, window, [&](const TripleRun& run) {
      seen += run.count;
      if (seen > kCrowded && width > kMinWindowTicks) return false;
      for (int32_t i = 0; i < run.count; ++i) {
        const Hinge hinge(disk.lattice, run[i]);
        // A hinge can have 32,768 multiples, and a long angle near it takes a millisecond for each.
        if (seen > kCrowded && Hinge::Crossing(hinge.source(), hinge.line()) != hinge) continue;
        if (angle.CompareToHinge(hinge) < 0 && (!best || hinge < *best)) best = hinge;
      }
      return true;
    });
    if (complete && best) return Hinge::Crossing(best->source(), best->line());
    (complete ? low : crowded_below) = high;
    width = low < crowded_below ? (crowded_below - low) / 2 : 2 * width;
    width = std::clamp(width, kMinWindowTicks, MaxWindowTicks(disk));
  }
  return std::nullopt;
}

}  // namespace

Hinge Successor(Disk disk, const Angle& angle) {
  const int quadrant = angle.Quadrant();
  const std::optional<Hinge> next = FirstAbove(disk, Rotation(angle.PlusQuarterTurns(-quadrant)));
  return next ? next->Turned(quadrant) : FirstAbove(disk, Rotation(Angle()))->Turned(quadrant + 1);
}

std::optional<Hinge> HingeAt(Disk disk, const Angle& angle) {
  std::optional<Hinge> hinge = angle.side() == Side::kOn ? angle.hinge() : std::nullopt;
  // The other hinges are 30°, 45° or 60° plus a Pythagorean angle.
  for (const RationalHinge& known : kRationalHinges) {
    if (!IsMultipleOf(angle.rep().degrees - known.degrees, 90)) continue;
    const Angle rest = *angle.Plus(Angle::FromDegrees(-known.degrees));
    hinge = Angle::FromHinge(known.hinge).Plus(rest)->hinge();
  }
  if (hinge && hinge->lattice() == disk.lattice && disk.Contains(hinge->source())) return hinge;
  return std::nullopt;
}

Hinge Predecessor(Disk disk, const Angle& angle) { return Successor(disk, -angle).Negated(); }

}  // namespace hingerot
