// A schedule, worked out for one disk and one starting angle.
#pragma once

#include <cstdint>

#include "hingerot/core/locate.h"
#include "hingerot/core/schedule.h"

namespace hingerot {

struct Timeline {
  // The schedule's angles are added to `start`. Sums with no exact form go through φ in `disk`.
  static absl::StatusOr<Timeline> Resolve(const Schedule& schedule, const BoundedAngle& start,
                                          Disk disk);

  // Requires: !every_hinge.
  Angle AngleOf(uint64_t frame) const {
    return frame == 0 ? first : *base.Plus(stride.Times(static_cast<int64_t>(frame)));
  }

  Angle first;
  uint64_t most_frames = 1;  // The exact number, unless every_hinge.
  double error_bound_degrees = 0;

  Angle base;  // `first`, or a stand-in for it to which every stride can be added.
  Angle stride;

  bool every_hinge = false;
  bool at_hinges = false;
  Angle end;
};

}  // namespace hingerot
