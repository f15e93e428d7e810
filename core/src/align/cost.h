// Scores in a form that compares exactly.
#pragma once

#include <gmpxx.h>

#include <cmath>
#include <compare>
#include <cstdint>

namespace hingerot::align {

using Uint128 = unsigned __int128;

// Within 2 roundings. Requires: |n| < 2^95.
inline double ToDouble(__int128 n) {
  return static_cast<double>(static_cast<int64_t>(n >> 32)) * 0x1p32 + static_cast<uint32_t>(n);
}

// Two's complement, on the stack. The largest value here is a pixel count times a sum of squares,
// over 512 channels of 64 bits: under 2^201.
struct Int256 {
  Uint128 low = 0;
  Uint128 high = 0;

  static Int256 From(__int128 n) { return {static_cast<Uint128>(n), n < 0 ? ~Uint128{0} : 0}; }

  Int256& operator+=(const Int256& other) {
    low += other.low;
    high += other.high + (low < other.low);
    return *this;
  }
  friend Int256 operator-(const Int256& a, const Int256& b) {
    return {a.low - b.low, a.high - b.high - (a.low < b.low)};
  }
  friend Int256 operator*(const Int256& a, const Int256& b) {
    const auto part = [&](int i, int j) {
      return Uint128{static_cast<uint64_t>(a.low >> i)} * static_cast<uint64_t>(b.low >> j);
    };
    Int256 product = {part(0, 0), part(64, 64) + a.low * b.high + a.high * b.low};
    product += {part(0, 64) << 64, part(0, 64) >> 64};
    product += {part(64, 0) << 64, part(64, 0) >> 64};
    return product;
  }
  friend bool operator==(const Int256&, const Int256&) = default;

  bool negative() const { return high >> 127 != 0; }
  Int256 Magnitude() const { return negative() ? Int256{} - *this : *this; }
  mpz_class ToMpz() const;
};

// Within 5 roundings.
inline double ToDouble(const Int256& n) {
  const Int256 m = n.Magnitude();
  double value = 0;
  for (const Uint128 limb : {m.high >> 64, m.high, m.low >> 64, m.low}) {
    value = value * 0x1p64 + static_cast<double>(static_cast<uint64_t>(limb));
  }
  return n.negative() ? -value : value;
}

inline Int256 Widen(__int128 n) { return Int256::From(n); }
inline Int256 Widen(const Int256& n) { return n; }

// The number numerator / √radicand. Lower is better: a difference is itself over 1, and a
// correlation is minus the covariance over the root of the variance of `fixed`.
class Cost {
 public:
  Cost() = default;
  explicit Cost(int64_t difference) : Cost(__int128{difference}, __int128{1}) {}

  // Requires: radicand > 0.
  template <class Integer>
  Cost(const Integer& numerator, const Integer& radicand)
      : numerator_(Widen(numerator)), radicand_(Widen(radicand)) {
    const double n = ToDouble(numerator);
    square_ = n * std::abs(n) / ToDouble(radicand);
  }

  const Int256& numerator() const { return numerator_; }
  const Int256& radicand() const { return radicand_; }

  friend std::strong_ordering operator<=>(const Cost& a, const Cost& b) {
    // Each square is within 17 roundings of 2^-53, so a gap of 2^-47 of their sizes is real.
    const double gap = a.square_ - b.square_;
    if (std::abs(gap) > (std::abs(a.square_) + std::abs(b.square_)) * 0x1p-47) {
      return gap < 0 ? std::strong_ordering::less : std::strong_ordering::greater;
    }
    return CompareExactly(a, b) <=> 0;
  }
  friend bool operator==(const Cost& a, const Cost& b) { return std::is_eq(a <=> b); }

 private:
  static int CompareExactly(const Cost& a, const Cost& b);

  Int256 numerator_;
  Int256 radicand_ = {1};
  double square_ = 0;  // The square of the number, with its sign.
};

}  // namespace hingerot::align
