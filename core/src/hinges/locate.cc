// The interval around an angle, and the simplest Pythagorean angle inside it.
#include "hingerot/core/locate.h"

#include <algorithm>
#include <cmath>

#include "core/src/exact/angle_rep.h"
#include "core/src/exact/surd.h"
#include "hingerot/core/hinge_search.h"

namespace hingerot {
namespace {

// tan(α/2) = n/d. The angle's triple is (d² − n², 2nd, d² + n²), halved if n and d are both odd.
struct Fraction {
  mpz_class n, d;

  Fraction Plus(const mpz_class& times, const Fraction& other) const {
    return {n + times * other.n, d + times * other.d};
  }
  Angle ToAngle() const { return PythagoreanAngle(d * d - n * n, 2 * n * d, d * d + n * n); }
};

// Whether the fraction's angle is below a hinge of the first quadrant, whose own tan(α/2) is
// (P − K) / (Q + √D).
bool IsBelow(const Fraction& f, Hinge hinge) {
  const int32_t rise = hinge.source().x - hinge.line();
  return Sign(rise) *
             SignOfSurd<mpz_class>(f.n * hinge.source().y - f.d * rise, f.n, hinge.discriminant()) <
         0;
}

// Adds `toward` to `from` as often as possible while `outside` holds.
template <class Predicate>
void Gallop(Fraction& from, const Fraction& toward, Predicate outside) {
  mpz_class times = 1;
  while (outside(from.Plus(times, toward))) times *= 2;
  while ((times /= 2) > 0) {
    if (Fraction next = from.Plus(times, toward); outside(next)) from = std::move(next);
  }
}

// The Stern-Brocot descent. Both terms of its result are the least of any fraction in between.
Fraction SimplestFraction(Hinge lower, Hinge upper) {
  const auto too_low = [&](const Fraction& f) { return IsBelow(f, lower); };
  const auto too_high = [&](const Fraction& f) { return !IsBelow(f, upper); };
  for (Fraction low{0, 1}, high{1, 1};;) {
    Fraction middle = low.Plus(1, high);
    if (too_low(middle)) {
      Gallop(low, high, too_low);
    } else if (too_high(middle)) {
      Gallop(high, low, too_high);
    } else {
      return middle;
    }
  }
}

bool IsShortEnough(const Angle& angle) {
  const Angle::Rep& rep = angle.rep();
  const size_t digits = 3 * mpz_sizeinbase(rep.c.get_mpz_t(), 10) +
                        mpz_sizeinbase(rep.degrees.get_num_mpz_t(), 10) +
                        mpz_sizeinbase(rep.degrees.get_den_mpz_t(), 10);
  return 2 * digits < kMaxAccumulatedAngleCharacters ||
         angle.Normalized().ToString().size() <= kMaxAccumulatedAngleCharacters;
}

// The φ between two neighboring hinges that hold or touch `angle`, in that angle's whole turn.
BoundedAngle PhiBeside(const Angle& angle, Hinge lower, Hinge upper) {
  Angle phi = *SimplestPythagorean({lower, upper}).Plus(angle.WholeTurns());
  if (phi.Quadrant() == 0 && angle.Quadrant() == 3) phi = phi.PlusQuarterTurns(4);
  return {phi, DistanceBound(phi, angle)};
}

// A hinge is taken on its own lattice and without its side, so that it has two φ to choose from.
BoundedAngle StandIn(Lattice lattice, const Angle& term) {
  const std::optional<Hinge> hinge = term.hinge();
  if (!hinge) return NearbyPhi({kMaxRadius, lattice}, term);
  return NearbyPhi({kMaxRadius, hinge->lattice()},
                   *Angle::FromHinge(*hinge).Plus(term.WholeTurns()));
}

}  // namespace

Interval Locate(Disk disk, const Angle& angle) {
  if (const std::optional<Hinge> on = HingeAt(disk, angle)) return {*on, *on, true, true};
  return {Predecessor(disk, angle), Successor(disk, angle)};
}

Angle SimplestPythagorean(const Interval& interval) {
  const int quadrant = interval.lower.Quadrant();
  if (interval.upper.Quadrant() != quadrant || interval.upper <= interval.lower) {
    return Angle().PlusQuarterTurns((quadrant + 1) % 4);
  }
  const Hinge lower = interval.lower.Turned(-quadrant);
  const Hinge upper = interval.upper.Turned(-quadrant);
  // A fraction with two odd terms halves c, so it may beat a simpler one. Mirroring the interval
  // in 45° swaps the two kinds of fraction, so one of these two searches finds the least c.
  const Angle direct = SimplestFraction(lower, upper).ToAngle();
  const Angle mirrored =
      (-SimplestFraction(upper.Negated().Turned(1), lower.Negated().Turned(1)).ToAngle())
          .PlusQuarterTurns(1);
  const int order = cmp(direct.rep().c, mirrored.rep().c);
  const Angle& simplest = order == 0 ? std::min(direct, mirrored) : order < 0 ? direct : mirrored;
  return simplest.PlusQuarterTurns(quadrant);
}

BoundedAngle Representative(const Interval& interval) {
  Angle lower = Angle::FromHinge(interval.lower);
  if (interval.on_hinge()) return {lower};
  Angle upper = Angle::FromHinge(interval.upper);
  const Angle phi = SimplestPythagorean(interval);
  if (phi < lower) lower = lower.PlusQuarterTurns(-4);
  if (upper < phi) upper = upper.PlusQuarterTurns(4);
  return {phi, std::max(DistanceBound(lower, phi), DistanceBound(phi, upper))};
}

BoundedAngle NearbyPhi(Disk disk, const Angle& angle) {
  const Hinge upper = Successor(disk, angle);
  const Hinge lower = Predecessor(disk, Angle::FromHinge(upper));
  BoundedAngle phi = PhiBeside(angle, lower, upper);
  if (!HingeAt(disk, angle)) return phi;
  BoundedAngle before = PhiBeside(angle, Predecessor(disk, angle), lower);
  return before.error_bound_degrees < phi.error_bound_degrees ? before : phi;
}

BoundedAngle AddThroughPhi(Disk disk, const BoundedAngle& a, const Angle& b) {
  const std::optional<Angle> exact = a.angle.Plus(b);
  if (exact && IsShortEnough(*exact)) return {*exact, a.error_bound_degrees};
  // Replace one term: a hinge if the sum has no form, or else the longer one.
  const bool replace_a =
      exact ? a.angle.ToString().size() >= b.ToString().size() : a.angle.hinge().has_value();
  const BoundedAngle phi = StandIn(disk.lattice, replace_a ? a.angle : b);
  const double bound = std::nextafter(a.error_bound_degrees + phi.error_bound_degrees, HUGE_VAL);
  return AddThroughPhi(disk, {phi.angle, bound}, replace_a ? b : a.angle);
}

}  // namespace hingerot
