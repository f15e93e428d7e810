#include "core/src/shear/hinges.h"

#include <cstdlib>
#include <numbers>

namespace hingerot::shear {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;

int64_t Square(int64_t n) { return n * n; }

// Whether the angle with this t, or with this s, is below 45°, where t = √2 − 1 and s = 1/√2.
bool TangentIsShortOfSeam(Fraction t) { return Square(t.n + t.d) < 2 * Square(t.d); }
bool SineIsShortOfSeam(Fraction s) { return s.n < 0 || 2 * Square(s.n) < Square(s.d); }

// Orders two angles by comparing 2t / (1 + t²), the sine of the first, with that of the second.
// Each number is below 2^18, so the products fit.
std::strong_ordering CompareAngles(Fraction t, Fraction s) {
  return 2 * int64_t{t.n} * t.d * s.d <=> s.n * (Square(t.n) + Square(t.d));
}

ShearHinge Seam(int32_t quarters, int32_t side) { return {quarters, {1, -side}, 0, 45.0 * side}; }

// The pair around `slope`, or around the angles just further from zero if it is one of the two.
FareyPair PairAround(Slope slope, int32_t order) {
  const Fraction size = {std::abs(slope.numerator()), slope.denominator()};
  const FareyPair pair = Enclose(order, [&](Fraction f) { return f <= size; });
  return slope.numerator() < 0 ? -pair : pair;
}

// Ties go away from zero, so the end nearer to zero shifts lines as the whole interval does.
Slope SlopeWithin(FareyPair pair, int32_t sign) {
  const Fraction end = pair.low.n >= 0 ? pair.low : pair.high;
  return {sign * end.n, end.d};
}

// The quarter turns of `map`, which is that of `angle`, with the whole turns put back.
int32_t QuartersOf(const Angle& angle, const ShearMap& map) {
  const int within_turn = map.quarters_before + map.quarters_after;
  // The quotient is within 1/8 of a whole number, so rounding errors cannot matter.
  return within_turn +
         4 * static_cast<int32_t>(std::lround((angle.Degrees() / 90 - within_turn) / 4));
}

}  // namespace

HingeWalk::HingeWalk(Disk disk, const Angle& from, Direction direction)
    : lattice_(disk.lattice), sign_(static_cast<int32_t>(direction)) {
  const ShearMap map = ShearMap::Of(from);
  const Reach reach(disk);
  t_ = {reach.rows, PairAround(sign_ > 0 ? map.t : -map.t, reach.rows)};
  s_ = {reach.columns, PairAround(sign_ > 0 ? map.s : -map.s, reach.columns)};
  SkipToHinge(t_), SkipToHinge(s_);
  ahead_ = FindAhead(sign_ * QuartersOf(from, map));
}

ShearMap HingeWalk::map() const {
  return MapPast(sign_ * ahead_.quarters, SlopeWithin(t_.pair, sign_), SlopeWithin(s_.pair, sign_));
}

void HingeWalk::Cross() {
  behind_ = ahead_;
  if (ahead_.is_seam()) {
    behind_ = Seam(ahead_.quarters + 1, -1);
    t_.pair = -Enclose(t_.order, TangentIsShortOfSeam);
    s_.pair = -Enclose(s_.order, SineIsShortOfSeam);
  }
  if (ahead_.rows != 0) t_.pair = t_.pair.Next(t_.order);
  if (ahead_.columns != 0) s_.pair = s_.pair.Next(s_.order);
  SkipToHinge(t_), SkipToHinge(s_);
  ahead_ = FindAhead(behind_.quarters);
}

void HingeWalk::SkipToHinge(Sequence& sequence) const {
  FareyPair& pair = sequence.pair;
  while ((pair.high.n & 1) == 0 || (pair.high.d & 1) != Parity(lattice_)) {
    pair = pair.Next(sequence.order);
  }
}

ShearHinge HingeWalk::FindAhead(int32_t quarters) const {
  const Fraction t = t_.pair.high, s = s_.pair.high;
  const std::strong_ordering order = CompareAngles(t, s);
  if (order < 0 ? !TangentIsShortOfSeam(t) : !SineIsShortOfSeam(s)) return Seam(quarters, 1);
  if (order < 0) {
    const double degrees = 2 * std::atan(1.0 * t.n / t.d) * kDegreesPerRadian;
    return {quarters, {t.d, -t.n}, t.n, degrees, t.d, 0};
  }
  const double degrees = std::asin(1.0 * s.n / s.d) * kDegreesPerRadian;
  return {quarters, {s.d, 0}, s.n, degrees, order == 0 ? t.d : 0, s.d};
}

}  // namespace hingerot::shear
