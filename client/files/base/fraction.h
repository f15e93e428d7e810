#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace hingerot::files {

struct Fraction {
  uint32_t numerator = 0;
  uint32_t denominator = 1;
};

// A fraction near `value`, which is not negative, with no part above `most`. It follows the
// continued fraction, so a quotient of two small numbers gives those numbers back.
inline Fraction ToFraction(double value, uint32_t most) {
  Fraction before = {0, 1};
  Fraction best = {1, 0};
  for (double rest = std::min<double>(value, most);;) {
    const double whole = std::floor(rest);
    const double numerator = whole * best.numerator + before.numerator;
    const double denominator = whole * best.denominator + before.denominator;
    if (!(std::max(numerator, denominator) <= most)) return best;
    before = best;
    best = {static_cast<uint32_t>(numerator), static_cast<uint32_t>(denominator)};
    if (rest == whole || numerator / denominator == value) return best;
    rest = 1 / (rest - whole);
  }
}

}  // namespace hingerot::files
