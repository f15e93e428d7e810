// The exact predicate: on which side of a line does a turned point lie?
#pragma once

#include <cstdint>
#include <memory>

#include "hingerot/core/angle.h"
#include "hingerot/core/lattice.h"

namespace hingerot {

// Multiplication by e^(iα), prepared for exact questions. Making one takes a microsecond or so.
// Immutable, cheap to copy, and safe to share between threads.
//
// A question goes through up to three stages:
//   1. fixed point, which answers "uncertain" within its error bound;
//   2. algebra in Z[√D], for the angles at which a point can lie exactly on a line;
//   3. for all other angles, ever finer enclosures of cos and sin, which always end.
//
// All coordinates are in half pixels, and must be smaller than 2^21 in magnitude.
class Rotation {
 public:
  explicit Rotation(const Angle& angle);

  // Rotation(−α), at no cost.
  Rotation Inverse() const {
    Rotation inverse = *this;
    inverse.sin_ = -sin_;
    inverse.inverted_ = !inverted_;
    return inverse;
  }

  // cos α and sin α times 2^kFractionBits, each within 1 of the truth and at most 2^kFractionBits
  // in magnitude.
  static constexpr int kFractionBits = 62;
  int64_t cos_fixed() const { return cos_; }
  int64_t sin_fixed() const { return sin_; }

  // The sign of Re(z·e^(iα)) − line. Just before or after a hinge, a tie goes the way it would an
  // instant earlier or later.
  int CompareX(HalfPoint z, int32_t line) const {
    const __int128 margin = FixedX(z) - __int128{line} * (int64_t{1} << kFractionBits);
    if (margin > kError) return 1;
    if (margin < -kError) return -1;
    return CompareXExactly(z, line);
  }

  // The sign of Im(z·e^(iα)) − line.
  int CompareY(HalfPoint z, int32_t line) const { return CompareX({z.y, -z.x}, line); }

  // floor(Re(z·e^(iα))) and floor(Im(z·e^(iα))).
  int32_t FloorX(HalfPoint z) const { return LastLine(z, 1, 0); }
  int32_t FloorY(HalfPoint z) const { return FloorX({z.y, -z.x}); }

  // The rotation map: the point of z's lattice nearest to z·e^(iα). Ties go right and up.
  HalfPoint Map(HalfPoint z) const {
    const int32_t between_cells = ~z.x & 1;
    return {LastLine(z, 2, between_cells) + 1, LastLine({z.y, -z.x}, 2, between_cells) + 1};
  }

  // The sign of α − hinge. Requires: the two rotations are less than a quarter turn apart.
  int CompareToHinge(Hinge hinge) const;

 private:
  class Exact;

  // Bounds the error of FixedX: each of two factors below 2^21 multiplies an error of at most 1.
  static constexpr int64_t kError = int64_t{1} << 22;

  __int128 FixedX(HalfPoint z) const { return __int128{cos_} * z.x - __int128{sin_} * z.y; }
  int CompareXExactly(HalfPoint z, int32_t line) const;

  // The last of the lines offset + n·spacing at or left of z·e^(iα). `spacing` is 1 or 2.
  int32_t LastLine(HalfPoint z, int32_t spacing, int32_t offset) const {
    const __int128 x = FixedX(z);
    const auto line = [&](__int128 at) {
      return ((static_cast<int32_t>(at >> kFractionBits) - offset) & -spacing) + offset;
    };
    const int32_t low = line(x - kError);
    const int32_t high = line(x + kError);
    return low == high || CompareXExactly(z, high) >= 0 ? high : low;
  }

  int64_t cos_ = 0;
  int64_t sin_ = 0;
  bool inverted_ = false;  // Whether `exact_` is for −α.
  std::shared_ptr<const Exact> exact_;
};

}  // namespace hingerot
