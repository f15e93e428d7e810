// How an Angle is stored.
#pragma once

#include <gmpxx.h>

#include <optional>
#include <utility>

#include "hingerot/core/angle.h"

namespace hingerot {

// The angle is `degrees` plus a base in [0°, 90°). The base is either the argument of a + bi, or
// a hinge; with a hinge, `degrees` is a multiple of 90 and b is 0.
struct Angle::Rep {
  mpq_class degrees = 0;
  mpz_class a = 1;  // a > 0, b >= 0, a² + b² = c², in lowest terms.
  mpz_class b = 0;
  mpz_class c = 1;
  std::optional<Hinge> hinge = std::nullopt;
  Side side = Side::kOn;
};

// `degrees` plus the argument of a + bi taken in [0°, 360°). Requires: a² + b² = c², c > 0.
Angle PythagoreanAngle(mpz_class a, mpz_class b, mpz_class c, const mpq_class& degrees = 0);

// The same angle with no hinge in it, if it is exactly a multiple of 30° or 45° plus a Pythagorean
// angle. Any other angle is returned as it is.
Angle Plain(const Angle& angle);

// floor(degrees / step).
inline mpz_class FloorDivide(const mpq_class& degrees, int step) {
  const mpz_class divisor = degrees.get_den() * step;
  mpz_class quotient;
  mpz_fdiv_q(quotient.get_mpz_t(), degrees.get_num_mpz_t(), divisor.get_mpz_t());
  return quotient;
}

inline bool IsMultipleOf(const mpq_class& degrees, unsigned step) {
  return degrees.get_den() == 1 && mpz_divisible_ui_p(degrees.get_num_mpz_t(), step) != 0;
}

// floor(degrees / 90) mod 4.
inline int QuadrantOf(const mpq_class& degrees) {
  return static_cast<int>(mpz_fdiv_ui(FloorDivide(degrees, 90).get_mpz_t(), 4));
}

// Multiplies x + yi by i^quarters.
template <class Integer>
void TurnQuarters(Integer& x, Integer& y, int quarters) {
  for (int i = 0; i < (quarters & 3); ++i) {
    using std::swap;
    swap(x, y);
    x = -x;
  }
}

}  // namespace hingerot
