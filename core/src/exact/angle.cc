// Exact arithmetic on angles, and their order.
#include "hingerot/core/angle.h"

#include <cstdlib>
#include <utility>

#include "core/src/exact/angle_rep.h"
#include "core/src/exact/big_float.h"
#include "hingerot/core/rotation.h"

namespace hingerot {
namespace {

Angle Shifted(const Angle& angle, const mpq_class& degrees) {
  Angle::Rep rep = angle.rep();
  rep.degrees += degrees;
  return Angle(std::move(rep));
}

// floor(angle / 90°).
mpz_class Quarters(const Angle& angle) {
  const Angle::Rep& rep = angle.rep();
  mpz_class quarters = FloorDivide(rep.degrees, 90);
  if (rep.b != 0 && !IsMultipleOf(rep.degrees, 90)) {
    const Rotation rest(Shifted(angle, -90 * quarters));  // Within (0°, 180°).
    if (rest.CompareX({1, 0}, 0) <= 0) ++quarters;
  }
  return quarters;
}

// The sum of a hinge `h` and any angle `other`, when it is a hinge or a multiple of 90°.
std::optional<Angle> HingePlus(const Angle::Rep& h, const Angle::Rep& other) {
  if (!IsMultipleOf(other.degrees, 90)) return std::nullopt;
  const mpq_class degrees = h.degrees + other.degrees;
  if (other.hinge) {
    if (other.hinge->Negated().Turned(1) != *h.hinge) return std::nullopt;
    return Angle({.degrees = degrees + 90});
  }
  // source·(a − bi) reaches c·line at the sum, and the parities carry over because c is odd.
  const HalfPoint z = h.hinge->source();
  mpz_class x = z.x * other.a + z.y * other.b;
  mpz_class y = z.y * other.a - z.x * other.b;
  mpz_class line = h.hinge->line() * other.c;
  const mpz_class n = gcd(gcd(x, y), line);
  x /= n, y /= n, line /= n;
  if (x * x + y * y > Disk{kMaxRadius}.MaxNorm()) return std::nullopt;
  const auto narrow = [](const mpz_class& v) { return static_cast<int32_t>(v.get_si()); };
  const Hinge sum = Hinge::Crossing({narrow(x), narrow(y)}, narrow(line));
  return Shifted(Angle::FromHinge(sum, h.side), degrees);
}

// The base of an angle in degrees, with an error below 2^-240.
constexpr mpfr_prec_t kBits = 256;
void BaseDegrees(const Angle::Rep& rep, mpfr_ptr out) {
  mpfr_set_ui(out, 0, MPFR_RNDN);
  if (!rep.hinge && rep.b == 0) return;
  BigFloat x(kBits), y(kBits), t(kBits);
  if (rep.hinge) {
    const HalfPoint z = rep.hinge->source();
    mpfr_sqrt_ui(*t, rep.hinge->discriminant(), MPFR_RNDN);
    mpfr_mul_si(*x, *t, z.y, MPFR_RNDN);
    mpfr_add_si(*x, *x, int64_t{z.x} * rep.hinge->line(), MPFR_RNDN);
    mpfr_mul_si(*y, *t, z.x, MPFR_RNDN);
    mpfr_sub_si(*y, *y, int64_t{z.y} * rep.hinge->line(), MPFR_RNDN);
  } else {
    mpfr_set_z(*x, rep.a.get_mpz_t(), MPFR_RNDN);
    mpfr_set_z(*y, rep.b.get_mpz_t(), MPFR_RNDN);
  }
  mpfr_atan2(out, *y, *x, MPFR_RNDN);
  mpfr_const_pi(*t, MPFR_RNDN);
  mpfr_div(out, out, *t, MPFR_RNDN);
  mpfr_mul_ui(out, out, 180, MPFR_RNDN);
}

}  // namespace

Angle PythagoreanAngle(mpz_class a, mpz_class b, mpz_class c, const mpq_class& degrees) {
  const mpz_class n = gcd(a, b);
  a /= n, b /= n, c /= n;
  int quarters = 0;
  for (; a <= 0 || b < 0; ++quarters) TurnQuarters(a, b, -1);
  return Angle({degrees + 90 * quarters, std::move(a), std::move(b), std::move(c)});
}

Angle Plain(const Angle& angle) {
  const Angle::Rep& rep = angle.rep();
  if (!rep.hinge || rep.side != Side::kOn) return angle;
  const auto [x, y] = rep.hinge->source();
  const int64_t line = rep.hinge->line();
  const mpz_class norm = Norm(rep.hinge->source());
  // The hinge is arccos(line / |source|) − arg(source).
  std::optional<Angle> base;
  if (norm == 4 * line * line) {
    base = PythagoreanAngle(x, -y, 2 * std::abs(line), line > 0 ? 60 : 120);
  } else if (line == 0) {
    const mpz_class c = sqrt(2 * norm);
    if (c * c == 2 * norm) base = PythagoreanAngle(x + y, x - y, c, 45);
  }
  return base ? Shifted(base->Normalized(), rep.degrees) : angle;
}

Angle::Angle() {
  static const auto* const zero = new std::shared_ptr<const Rep>(std::make_shared<Rep>());
  rep_ = *zero;
}

Angle::Angle(Rep rep) : rep_(std::make_shared<Rep>(std::move(rep))) {}

Angle Angle::FromDegrees(int64_t numerator, int64_t denominator) {
  return Angle({.degrees = mpq_class(numerator) / denominator});
}

Angle Angle::FromHinge(Hinge hinge, Side side) {
  const int quadrant = hinge.Quadrant();
  return Angle({.degrees = 90 * quadrant, .hinge = hinge.Turned(-quadrant), .side = side});
}

double Angle::Degrees() const {
  BigFloat value(kBits);
  BaseDegrees(*rep_, *value);
  mpfr_add_q(*value, *value, rep_->degrees.get_mpq_t(), MPFR_RNDN);
  return mpfr_get_d(*value, MPFR_RNDN);
}

std::optional<Hinge> Angle::hinge() const {
  if (!rep_->hinge) return std::nullopt;
  return rep_->hinge->Turned(QuadrantOf(rep_->degrees));
}

Side Angle::side() const { return rep_->side; }

std::optional<PythagoreanTriple> Angle::pythagorean() const {
  if (rep_->hinge || !IsMultipleOf(rep_->degrees, 90)) return std::nullopt;
  mpz_class a = rep_->a;
  mpz_class b = rep_->b;
  TurnQuarters(a, b, QuadrantOf(rep_->degrees));
  return PythagoreanTriple{a.get_str(), b.get_str(), rep_->c.get_str()};
}

bool Angle::IsDegrees() const { return !rep_->hinge && rep_->b == 0; }

Angle Angle::WholeTurns() const { return Angle({.degrees = 360 * (Quarters(*this) >> 2)}); }

Angle Angle::Normalized() const { return Shifted(*this, -WholeTurns().rep().degrees); }

int Angle::Quadrant() const {
  return static_cast<int>(mpz_fdiv_ui(Quarters(*this).get_mpz_t(), 4));
}

Angle Angle::operator-() const {
  if (IsDegrees()) return Angle({.degrees = -rep_->degrees});
  // −base = (90° − base) − 90°.
  Rep rep = *rep_;
  rep.degrees = -rep.degrees - 90;
  if (rep.hinge) {
    rep.hinge = rep.hinge->Negated().Turned(1);
    rep.side = static_cast<Side>(-static_cast<int>(rep.side));
  } else {
    rep.a.swap(rep.b);
  }
  return Angle(std::move(rep));
}

Angle Angle::PlusQuarterTurns(int64_t quarters) const {
  return Shifted(*this, mpz_class(quarters) * 90);
}

std::optional<Angle> Angle::Plus(const Angle& other) const {
  const Rep& x = *rep_;
  const Rep& y = *other.rep_;
  if (!x.hinge && !y.hinge) {
    return PythagoreanAngle(x.a * y.a - x.b * y.b, x.a * y.b + x.b * y.a, x.c * y.c,
                            x.degrees + y.degrees);
  }
  if (auto sum = x.hinge ? HingePlus(x, y) : HingePlus(y, x)) return sum;
  const Angle plain_x = Plain(*this);
  const Angle plain_y = Plain(other);
  if (plain_x.rep_->hinge || plain_y.rep_->hinge) return std::nullopt;
  return plain_x.Plus(plain_y);
}

Angle Angle::Times(int64_t factor) const {
  if (IsDegrees()) return Angle({.degrees = rep_->degrees * factor});
  if (factor == 0) return {};
  const Angle half = Times(factor / 2);
  const Angle even = *half.Plus(half);
  return factor % 2 == 0 ? even : *even.Plus(factor > 0 ? *this : -*this);
}

Angle Angle::DividedBy(int64_t divisor) const {
  return Angle({.degrees = rep_->degrees / divisor});
}

std::strong_ordering operator<=>(const Angle& a, const Angle& b) {
  const Angle::Rep& x = a.rep();
  const Angle::Rep& y = b.rep();
  if (!x.hinge && !y.hinge) {
    if (x.a == y.a && x.b == y.b) return cmp(x.degrees, y.degrees) <=> 0;
    // The difference is not zero: no Pythagorean angle in (0°, 90°) is rational in degrees.
    return Quarters(*a.Plus(-b)) < 0 ? std::strong_ordering::less : std::strong_ordering::greater;
  }
  if (!y.hinge) return 0 <=> (b <=> a);
  if (const int order = cmp(Quarters(a), Quarters(b)); order != 0) return order <=> 0;
  if (x.hinge) return *x.hinge == *y.hinge ? x.side <=> y.side : *x.hinge <=> *y.hinge;
  const int order = Rotation(a).CompareToHinge(*b.hinge());
  return order != 0 ? order <=> 0 : Side::kOn <=> y.side;
}

double DistanceBound(const Angle& a, const Angle& b) {
  if (a == b) return 0;
  BigFloat x(kBits), y(kBits);
  BaseDegrees(a.rep(), *x);
  BaseDegrees(b.rep(), *y);
  const mpq_class degrees = a.rep().degrees - b.rep().degrees;
  mpfr_sub(*x, *x, *y, MPFR_RNDN);
  mpfr_add_q(*x, *x, degrees.get_mpq_t(), MPFR_RNDA);
  mpfr_abs(*x, *x, MPFR_RNDU);
  mpfr_add_d(*x, *x, 0x1p-200, MPFR_RNDU);  // Covers the error of both bases.
  return mpfr_get_d(*x, MPFR_RNDU);
}

}  // namespace hingerot
