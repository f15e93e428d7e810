// e^(iα) in Z[√d], for the angles at which a point can lie exactly on a line.
#pragma once

#include <cstdint>

#include "core/src/exact/angle_rep.h"
#include "core/src/exact/surd.h"
#include "hingerot/core/lattice.h"

namespace hingerot {

// A tie makes e^(iα) a root of a quadratic over Q(i). For a Pythagorean angle plus rational
// degrees, the degrees then give a root of unity of degree at most 2 over Q(i), whose order divides
// 8 or 12. Every hinge passes this test too.
inline bool CanTie(const Angle::Rep& rep) {
  return IsMultipleOf(rep.degrees, 30) || IsMultipleOf(rep.degrees, 45);
}

// e^(iα) = ((cos0 + i·sin0) + (cos1 + i·sin1)·√d) / denominator.
template <class Integer>
struct Algebraic {
  Integer cos0, sin0, cos1, sin1, d, denominator;

  // The argument of a + bi, plus `degrees`: a multiple of 30 or 45 from 0 to 360.
  static Algebraic Of(const Integer& a, const Integer& b, const Integer& c, int degrees) {
    switch (degrees % 90) {
      case 30:  // (a + bi)·(i + √3) / 2c
        return Turned({-b, a, a, b, 3, 2 * c}, degrees);
      case 45:  // (a + bi)·(1 + i)·√2 / 2c
        return Turned({0, 0, a - b, a + b, 2, 2 * c}, degrees);
      case 60:  // (a + bi)·(1 + i√3) / 2c
        return Turned({a, b, -b, a, 3, 2 * c}, degrees);
      default:
        return Turned({a, b, 0, 0, 1, c}, degrees);
    }
  }

  // A hinge, plus `degrees`: a multiple of 90 from 0 to 360.
  static Algebraic Of(Hinge hinge, int degrees) {
    const HalfPoint z = hinge.source();
    const int64_t line = hinge.line();
    return Turned({z.x * line, -z.y * line, z.y, z.x, hinge.discriminant(), Norm(z)}, degrees);
  }

  // The sign of Re(z·e^(iα)) − line.
  int CompareX(HalfPoint z, int32_t line) const {
    return SignOfSurd<Integer>(cos0 * z.x - sin0 * z.y - denominator * line,
                               cos1 * z.x - sin1 * z.y, d);
  }

 private:
  // By the whole quarter turns in `degrees`.
  static Algebraic Turned(Algebraic e, int degrees) {
    TurnQuarters(e.cos0, e.sin0, degrees / 90);
    TurnQuarters(e.cos1, e.sin1, degrees / 90);
    return e;
  }
};

}  // namespace hingerot
