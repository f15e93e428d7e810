// The angles at which a shear map changes, in order and with no table.
//
// The line Y half pixels from the center shifts by another pixel when its slope passes (2k + 1)/Y.
// In lowest terms that is an odd number over one with the lattice's parity, so the hinges of t and
// those of s each lie in a Farey sequence. Between them come the seams, at odd multiples of 45°,
// where the quarter turns change. docs/modes.md shows that there are no others.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/src/shear/farey.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/shear.h"

namespace hingerot::shear {

// How far from the center, in half pixels, lie the rows and the columns that a point of a disk
// passes through. A row strays from the disk by under 3. A column is x − t·y give or take 1, which
// stretches the disk by up to √(1 + t²) < 13/12. The slack covers points 4 outside the disk too.
struct Reach {
  explicit Reach(Disk disk) : rows(2 * disk.radius + 8), columns(13 * disk.radius / 6 + 8) {}
  int32_t rows, columns;
};

// B(90°·quarters + β), given the slopes of β.
constexpr ShearMap MapPast(int32_t quarters, Slope t, Slope s) {
  return (quarters & 3) == 3 ? ShearMap{0, t, s, 3} : ShearMap{quarters & 3, t, s, 0};
}

// The angle 90°·quarters + β at which Im(z·e^(iβ)) rises through `line`, with |β| <= 45°.
struct ShearHinge {
  int32_t quarters = 0;
  HalfPoint z;
  int32_t line = 0;
  double degrees = 0;  // β, within 1e-13.
  // The rows, and the columns, that shift here are the odd multiples of these. 0 stands for none,
  // and a seam has neither.
  int32_t rows = 0;
  int32_t columns = 0;

  bool is_seam() const { return rows == 0 && columns == 0; }

  // The sign of exact() − β. `guess` is that angle in degrees, within 1e-13 if it is near β.
  template <class Exact>
  int Compare(double guess, const Exact& exact) const {
    constexpr double kError = 1e-12;
    if (std::abs(guess - degrees) > kError) return guess > degrees ? 1 : -1;
    return Rotation(exact()).CompareY(z, line);
  }
};

// Stands between two hinges of the points of a disk, and crosses them one at a time. Its hinges
// count in the direction of travel: clockwise, they stand for the opposite angles.
class HingeWalk {
 public:
  // Requires: disk.radius <= kMaxRadius, and `from` is within 2·kMaxTurns turns of 0.
  HingeWalk(Disk disk, const Angle& from, Direction direction);

  // Agrees with ShearMap::Of, at any angle here, on the lines within the disk's Reach.
  ShearMap map() const;

  const ShearHinge& ahead() const { return ahead_; }
  // Requires: one has been crossed. It has the quarters of ahead().
  const ShearHinge& behind() const { return behind_; }

  void Cross();

 private:
  // The hinges of one slope. pair.high is the next.
  struct Sequence {
    int32_t order;
    FareyPair pair;
  };

  void SkipToHinge(Sequence& sequence) const;
  ShearHinge FindAhead(int32_t quarters) const;

  Lattice lattice_;
  int32_t sign_;
  Sequence t_, s_;
  ShearHinge ahead_, behind_;
};

}  // namespace hingerot::shear
