// The one step of algebra behind every exact decision about a hinge.
#pragma once

namespace hingerot {

template <class Integer>
constexpr int Sign(const Integer& n) {
  return (n > 0) - (n < 0);
}

// The sign of a + b·√d, for d > 0. `Integer` must hold a² and b²·d.
template <class Integer>
int SignOfSurd(const Integer& a, const Integer& b, const Integer& d) {
  const int sign_a = Sign(a);
  const int sign_b = Sign(b);
  if (sign_a == 0 || sign_a == sign_b) return sign_b;
  if (sign_b == 0) return sign_a;
  return sign_a * Sign<Integer>(a * a - b * b * d);
}

}  // namespace hingerot
