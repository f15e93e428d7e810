// Where a rotation lies among the hinges, and the paper's φ.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/image.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// The angles from `lower` counter-clockwise to `upper`, which may pass through 0°.
struct Interval {
  Hinge lower;
  Hinge upper;
  bool includes_lower = false;
  bool includes_upper = false;

  // Whether the interval is one hinge alone.
  bool on_hinge() const { return lower == upper && includes_lower && includes_upper; }
  friend bool operator==(const Interval&, const Interval&) = default;
};

// All the angles that give `disk` the same rotation map as `angle`: the open interval between
// two neighboring hinges, or one hinge. Requires: disk.radius >= 1.
Interval Locate(Disk disk, const Angle& angle);

// φ: the Pythagorean angle with the least c strictly inside the interval, in [0°, 360°); among
// equals, the one nearest the lower hinge. Requires: !interval.on_hinge().
Angle SimplestPythagorean(const Interval& interval);

// An angle, and a bound in degrees on its distance from the angle that it stands for.
struct BoundedAngle {
  Angle angle;
  double error_bound_degrees = 0;
};

// The angle that stands for a whole interval: its φ, or its hinge if it is one.
BoundedAngle Representative(const Interval& interval);

// The φ of the interval that holds `angle`. On a hinge it is the nearer of the two beside it, since
// one of those intervals may be a wide gap. It has the angle's whole turns. Requires: disk.radius
// >= 1.
BoundedAngle NearbyPhi(Disk disk, const Angle& angle);

// a + b. Where the sum has an exact form of at most kMaxAccumulatedAngleCharacters, it is that,
// with the bound of `a`. Otherwise each term that is in the way is first replaced by its NearbyPhi
// at kMaxRadius, and the bound grows. Of `disk` only the lattice counts.
BoundedAngle AddThroughPhi(Disk disk, const BoundedAngle& a, const Angle& b);

// A disk for the sums of an image: the least that covers it, within the limits.
inline Disk PhiDisk(Canvas image) {
  return {std::clamp(image.Radius(), 1, kMaxRadius), image.lattice()};
}

// A point and its image under some rotation map.
struct PointPair {
  Point source;
  Point image;
};

struct Located {
  std::vector<Interval> intervals;  // Never empty, disjoint, in rising order of lower hinge.
  int32_t radius = 0;               // The least that covers the sources.
};

// All the angles whose rotation map agrees with pair(0) ... pair(count - 1). The pairs are read
// in order, once or a few times over. INVALID_ARGUMENT, naming a pair at fault, if no angle does,
// or if every angle does. OUT_OF_RANGE if a source lies beyond kMaxRadius.
absl::StatusOr<Located> LocatePairs(Lattice lattice, size_t count,
                                    const std::function<PointPair(size_t)>& pair,
                                    const Resources& resources = {});

}  // namespace hingerot
