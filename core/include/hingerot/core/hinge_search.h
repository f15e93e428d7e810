// Questions about the hinges of a disk, answered without a table.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// The first hinge strictly after `angle`, and the last one strictly before it, wrapping around
// the turn. To include a hinge at the angle itself, ask from its other side. Each takes
// microseconds and constant memory at any radius. Requires: disk.radius >= 1.
Hinge Successor(Disk disk, const Angle& angle);
Hinge Predecessor(Disk disk, const Angle& angle);

// The hinge of `disk` that `angle` lies exactly on, however it is written.
std::optional<Hinge> HingeAt(Disk disk, const Angle& angle);

// How many hinges a HingeCursor over the same range would yield. Even at the largest radius it
// takes only about a second. OUT_OF_RANGE if the count exceeds 64 bits. Requires: |to - from| <=
// kMaxTurns turns.
absl::StatusOr<uint64_t> CountHinges(Disk disk, const Angle& from, const Angle& to,
                                     const Resources& resources = {});

// The number of hinges to expect in so many degrees: a turn has about 3.98·radius³.
constexpr double EstimateHinges(Disk disk, double degrees) {
  return 3.983 * disk.radius * disk.radius * disk.radius * degrees / 360;
}

}  // namespace hingerot
