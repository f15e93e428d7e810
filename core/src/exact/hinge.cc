#include "hingerot/core/hinge.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/src/exact/surd.h"

namespace hingerot {

absl::StatusOr<Hinge> Hinge::Create(Lattice lattice, int64_t p, int64_t q, int64_t k) {
  const std::string name = absl::StrCat("the triple ", p, ",", q, ",", k);
  const auto within = [](int64_t n, int64_t bound) { return -bound <= n && n <= bound; };
  const auto too_far = [&] {
    return absl::OutOfRangeError(
        absl::StrCat(name, " lies beyond the limit on the radius of a hinge, ", kMaxRadius));
  };
  if (!within(p, kMaxRadius) || !within(q, kMaxRadius)) return too_far();
  const HalfPoint source =
      ToHalfPixels({static_cast<int32_t>(p), static_cast<int32_t>(q)}, lattice);
  if (!Disk{kMaxRadius, lattice}.Contains(source)) return too_far();
  const int64_t line = within(k, kMaxRadius) ? 2 * k + 1 - Parity(lattice) : 4 * kMaxRadius;
  if (line * line >= Norm(source)) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, " is no hinge: point (p, q) is too near the center to reach line k"));
  }
  return Crossing(source, static_cast<int32_t>(line));
}

Hinge Hinge::Crossing(HalfPoint source, int32_t line) {
  const int32_t n = std::gcd(std::gcd(source.x, source.y), line);
  return {{source.x / n, source.y / n}, line / n};
}

// |source|²·e^(iα) = (line + i√D)·conj(source), which gives cos α and sin α below.

int Hinge::Quadrant() const {
  const __int128 d = discriminant();
  const bool right = SignOfSurd<__int128>(int64_t{source_.x} * line_, source_.y, d) > 0;
  const bool up = SignOfSurd<__int128>(-int64_t{source_.y} * line_, source_.x, d) > 0;
  return up ? (right ? 0 : 1) : (right ? 3 : 2);
}

double Hinge::Degrees() const {
  const double root = std::sqrt(static_cast<double>(discriminant()));
  const double x = source_.x;
  const double y = source_.y;
  const double degrees =
      std::atan2(x * root - y * line_, x * line_ + y * root) * (180 / std::numbers::pi);
  return degrees < 0 ? degrees + 360 : degrees;
}

std::strong_ordering operator<=>(Hinge a, Hinge b) {
  if (a == b) return std::strong_ordering::equal;
  if (const auto order = a.Quadrant() <=> b.Quadrant(); order != 0) return order;

  // Turn b's source by a, to w, and see whether it has yet to reach b's line. With
  // g = b.source·conj(a.source), |a.source|²·w = g·(a.line + i√D). Coordinates are at most 2^17,
  // so no square below exceeds 2^105.
  const HalfPoint u = a.source();
  const HalfPoint v = b.source();
  const int64_t g_re = int64_t{v.x} * u.x + int64_t{v.y} * u.y;
  const int64_t g_im = int64_t{v.y} * u.x - int64_t{v.x} * u.y;
  const __int128 d = a.discriminant();
  const bool above = SignOfSurd<__int128>(g_im * a.line(), g_re, d) > 0;
  // Below the axis, w is less than a quarter turn short of the upper half plane or past it.
  const int64_t line = above ? b.line() * Norm(u) : 0;
  return 0 <=> SignOfSurd<__int128>(g_re * a.line() - line, -g_im, d);
}

}  // namespace hingerot
