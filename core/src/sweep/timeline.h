// A schedule, worked out for one lattice and one starting angle.
#pragma once

#include <cstdint>
#include <optional>

#include "hingerot/core/locate.h"
#include "hingerot/core/schedule.h"

namespace hingerot {

// The angles first + i·stride. Where that has no exact form, a stand-in takes the place of `first`.
struct Progression {
  Angle first;
  Angle stride;
  std::optional<BoundedAngle> stand_in = std::nullopt;

  Angle operator[](uint64_t i) const;
};

struct Timeline {
  // The schedule's angles are added to `start`. Sums with no exact form go through φ.
  static absl::StatusOr<Timeline> Resolve(const Schedule& schedule, const BoundedAngle& start,
                                          Lattice lattice);

  Progression angles;        // If every_hinge, only the first counts.
  uint64_t most_frames = 1;  // The exact number, unless every_hinge.
  double error_bound_degrees = 0;

  bool every_hinge = false;
  bool at_hinges = false;
  Angle end;
};

// The refusal of a position that the request at hand cannot have given.
absl::Status ForeignPositionError();

}  // namespace hingerot
