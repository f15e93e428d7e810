#include "hingerot/core/rotation.h"

#include <mutex>
#include <optional>

#include "core/src/exact/angle_rep.h"
#include "core/src/exact/big_float.h"
#include "core/src/exact/surd.h"

namespace hingerot {
namespace {

// cos α and sin α times 2^bits, each within 1.
struct Enclosure {
  int bits;
  mpz_class cos, sin;
};

// e^(iα) = ((cos0 + i·sin0) + (cos1 + i·sin1)·√d) / denominator.
template <class Integer>
struct Algebraic {
  Integer cos0, sin0, cos1, sin1, d, denominator;

  int CompareX(HalfPoint z, int32_t line) const {
    return SignOfSurd<Integer>(cos0 * z.x - sin0 * z.y - denominator * line,
                               cos1 * z.x - sin1 * z.y, d);
  }
};

// Present for every angle that can put a point exactly on a line. A tie makes e^(iα) a root of a
// quadratic over Q(i). For a Pythagorean angle plus rational degrees, the degrees then give a root
// of unity of degree at most 2 over Q(i), whose order divides 8 or 12.
std::optional<Algebraic<mpz_class>> AlgebraicForm(const Angle::Rep& rep) {
  if (!IsMultipleOf(rep.degrees, 30) && !IsMultipleOf(rep.degrees, 45)) return std::nullopt;
  Algebraic<mpz_class> e;
  if (rep.hinge) {
    const HalfPoint z = rep.hinge->source();
    const int64_t line = rep.hinge->line();
    e = {z.x * line, -z.y * line, z.y, z.x, rep.hinge->discriminant(), Norm(z)};
  } else {
    const mpz_class& a = rep.a;
    const mpz_class& b = rep.b;
    switch (mpz_fdiv_ui(rep.degrees.get_num_mpz_t(), 90)) {
      case 30:  // (a + bi)·(i + √3) / 2c
        e = {-b, a, a, b, 3, 2 * rep.c};
        break;
      case 45:  // (a + bi)·(1 + i)·√2 / 2c
        e = {0, 0, a - b, a + b, 2, 2 * rep.c};
        break;
      case 60:  // (a + bi)·(1 + i√3) / 2c
        e = {a, b, -b, a, 3, 2 * rep.c};
        break;
      default:
        e = {a, b, 0, 0, 1, rep.c};
    }
  }
  TurnQuarters(e.cos0, e.sin0, QuadrantOf(rep.degrees));
  TurnQuarters(e.cos1, e.sin1, QuadrantOf(rep.degrees));
  return e;
}

// The same form in 128 bits, if its squares fit: they do for every hinge, 30° and 45°. With
// coordinates below 2^21, CompareX then has |a| < 2^59, |b| < 2^41 and d <= 2^34.
std::optional<Algebraic<__int128>> Narrowed(const Algebraic<mpz_class>& e) {
  const auto below = [](const mpz_class& n, size_t bits) {
    return mpz_sizeinbase(n.get_mpz_t(), 2) <= bits;
  };
  if (!below(e.denominator, 36) || !below(e.cos0, 36) || !below(e.sin0, 36) || !below(e.cos1, 19) ||
      !below(e.sin1, 19)) {
    return std::nullopt;
  }
  return Algebraic<__int128>{e.cos0.get_si(), e.sin0.get_si(), e.cos1.get_si(),
                             e.sin1.get_si(), e.d.get_si(),    e.denominator.get_si()};
}

// With 8 guard bits, the root and the division each cost at most 1/256, and rounding 1/2.
Enclosure Enclose(const Algebraic<mpz_class>& e, int bits) {
  const int guarded = bits + 8;
  const mpz_class root = sqrt(mpz_class(e.d << 2 * guarded));
  const auto scaled = [&](const mpz_class& whole, const mpz_class& surd) -> mpz_class {
    return (((whole << guarded) + surd * root) / e.denominator + 128) >> 8;
  };
  return {bits, scaled(e.cos0, e.cos1), scaled(e.sin0, e.sin1)};
}

// The radians take four roundings and are below 8, and sin_cos takes one more: under 2^6 units of
// the working precision in all. With 32 guard bits, only the final rounding of 1/2 matters.
Enclosure Enclose(const Angle::Rep& rep, int bits) {
  constexpr int kGuard = 32;
  const mpq_class half_turns = (rep.degrees - 360 * FloorDivide(rep.degrees, 360)) / 180;
  BigFloat radians(bits + kGuard), cos(bits + kGuard), sin(bits + kGuard);
  mpfr_const_pi(*radians, MPFR_RNDN);
  mpfr_mul_q(*radians, *radians, half_turns.get_mpq_t(), MPFR_RNDN);
  mpfr_sin_cos(*sin, *cos, *radians, MPFR_RNDN);
  const auto fixed = [&](BigFloat& value) {
    mpz_class result;
    mpfr_mul_2ui(*value, *value, bits + kGuard, MPFR_RNDN);
    mpfr_get_z(result.get_mpz_t(), *value, MPFR_RNDN);
    return result;
  };
  const mpz_class x = fixed(cos);
  const mpz_class y = fixed(sin);
  const auto rounded = [&](const mpz_class& n) -> mpz_class {
    return (n / rep.c + (int64_t{1} << (kGuard - 1))) >> kGuard;
  };
  return {bits, rounded(x * rep.a - y * rep.b), rounded(x * rep.b + y * rep.a)};
}

}  // namespace

// Stages 2 and 3.
class Rotation::Exact {
 public:
  explicit Exact(const Angle& angle) : angle_(angle), algebraic_(AlgebraicForm(angle.rep())) {
    if (algebraic_) narrow_ = Narrowed(*algebraic_);
  }

  Enclosure Fixed() const {
    return algebraic_ ? Enclose(*algebraic_, kFractionBits) : Enclose(angle_.rep(), kFractionBits);
  }

  int CompareX(HalfPoint z, int32_t line) const {
    if (z == HalfPoint{}) return -Sign(line);
    if (!algebraic_) return CompareByRefining(z, line);
    const int sign = CompareByAlgebra(z, line);
    const int side = static_cast<int>(angle_.rep().side);
    if (sign != 0 || side == 0) return sign;
    // As the angle grows, x changes at the rate −y.
    return -side * CompareByAlgebra({z.y, -z.x}, 0);
  }

 private:
  int CompareByAlgebra(HalfPoint z, int32_t line) const {
    return narrow_ ? narrow_->CompareX(z, line) : algebraic_->CompareX(z, line);
  }

  // There is no tie at this angle, so some precision decides. The finest one needed so far is
  // kept, because an angle very near a hinge needs it for a whole line of pixels.
  int CompareByRefining(HalfPoint z, int32_t line) const {
    const std::lock_guard lock(mutex_);
    if (!finest_) finest_ = Enclose(angle_.rep(), 256);
    for (;;) {
      const mpz_class margin =
          finest_->cos * z.x - finest_->sin * z.y - (mpz_class(line) << finest_->bits);
      if (abs(margin) > kError) return sgn(margin);
      finest_ = Enclose(angle_.rep(), 2 * finest_->bits);
    }
  }

  Angle angle_;
  std::optional<Algebraic<mpz_class>> algebraic_;
  std::optional<Algebraic<__int128>> narrow_;
  mutable std::mutex mutex_;
  mutable std::optional<Enclosure> finest_;
};

Rotation::Rotation(const Angle& angle) : exact_(std::make_shared<Exact>(angle)) {
  const Enclosure fixed = exact_->Fixed();
  cos_ = fixed.cos.get_si();
  sin_ = fixed.sin.get_si();
}

int Rotation::CompareXExactly(HalfPoint z, int32_t line) const { return exact_->CompareX(z, line); }

int Rotation::CompareToHinge(Hinge hinge) const {
  // Above the axis the source moves left, so it is past the hinge once it is left of the line.
  // Below the axis it has either not yet come up on the right, or already gone down on the left.
  const HalfPoint z = hinge.source();
  return -CompareX(z, CompareY(z, 0) > 0 ? hinge.line() : 0);
}

}  // namespace hingerot
