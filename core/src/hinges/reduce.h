// Reduction of a lattice basis in three dimensions.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace hingerot {

using Integers = std::array<int64_t, 3>;  // P, Q, K.
using Reals = std::array<double, 3>;

inline double Dot(const Reals& a, const Reals& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Reals Cross(const Reals& a, const Reals& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline int64_t Nearest(double x) { return static_cast<int64_t>(x + std::copysign(0.5, x)); }

inline double Volume(const std::array<Reals, 3>& v) {
  return std::abs(Dot(v[0], Cross(v[1], v[2])));
}

// How far three vectors are from orthogonal: the product of their lengths over the volume that they
// span, where a length is the sum of a vector's magnitudes. At least 1.
inline double Defect(const std::array<Reals, 3>& vectors) {
  double product = 1;
  for (const Reals& v : vectors) product *= std::abs(v[0]) + std::abs(v[1]) + std::abs(v[2]);
  return product / Volume(vectors);
}

// A basis vector, and its image in the space where the wedge is about as wide as it is long.
struct Scaled {
  Integers v;
  Reals image;

  double Norm() const { return Dot(image, image); }
  void Subtract(int64_t times, const Scaled& other) {
    for (int i = 0; i < 3; ++i) {
      v[i] -= times * other.v[i];
      image[i] -= static_cast<double>(times) * other.image[i];
    }
  }
};

// Greedy reduction. It leaves the shortest vector first. Every step is unimodular, so rounding
// errors could leave the basis skewed, but never incomplete.
inline void Reduce(std::array<Scaled, 3>& basis) {
  auto& [a, b, c] = basis;
  for (;;) {
    if (b.Norm() < a.Norm()) std::swap(a, b);
    b.Subtract(Nearest(Dot(a.image, b.image) / a.Norm()), a);
    if (b.Norm() < 0.99 * a.Norm()) continue;
    const double ab = Dot(a.image, b.image) / a.Norm();
    const double bc = Dot(b.image, c.image) - ab * Dot(a.image, c.image);
    c.Subtract(Nearest(bc / (b.Norm() - ab * ab * a.Norm())), b);
    c.Subtract(Nearest(Dot(a.image, c.image) / a.Norm()), a);
    if (c.Norm() >= 0.99 * b.Norm()) return;
    std::swap(b, c);
  }
}

}  // namespace hingerot
