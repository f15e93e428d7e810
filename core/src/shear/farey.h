// The Farey sequence of an order: all fractions with a denominator up to it, in rising order.
// Any two neighbors give the next one on either side, so it is walked with no table.
#pragma once

#include <compare>
#include <cstdint>

namespace hingerot::shear {

// In lowest terms, with d > 0.
struct Fraction {
  int32_t n = 0;
  int32_t d = 1;

  Fraction operator-() const { return {-n, d}; }
  friend bool operator==(Fraction, Fraction) = default;
  friend std::strong_ordering operator<=>(Fraction a, Fraction b) {
    return int64_t{a.n} * b.d <=> int64_t{b.n} * a.d;
  }
};

// Neighbors in a Farey sequence.
struct FareyPair {
  Fraction low;
  Fraction high;

  FareyPair operator-() const { return {-high, -low}; }

  // The pair that starts at `high`.
  FareyPair Next(int32_t order) const {
    const int32_t k = (order + low.d) / high.d;
    return {high, {k * high.n - low.n, k * high.d - low.d}};
  }
};

// The neighbors with low <= v < high, where 0 <= v < 1 and reached(f) says whether f <= v.
// Descends the Stern–Brocot tree in strides that double, so it asks O(log order) questions.
template <class Reached>
FareyPair Enclose(int32_t order, const Reached& reached) {
  const auto approach = [&](Fraction& end, Fraction other, bool is_low) {
    const auto take = [&](int32_t stride) {
      if (end.d + int64_t{stride} * other.d > order) return false;
      const Fraction next = {end.n + stride * other.n, end.d + stride * other.d};
      if (reached(next) != is_low) return false;
      end = next;
      return true;
    };
    int32_t stride = 1;
    while (take(stride)) stride *= 2;
    while ((stride /= 2) > 0) take(stride);
  };
  FareyPair pair = {{0, 1}, {1, 1}};
  while (pair.low.d + pair.high.d <= order) {
    approach(pair.low, pair.high, true);
    approach(pair.high, pair.low, false);
  }
  return pair;
}

}  // namespace hingerot::shear
