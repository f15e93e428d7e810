// Which angles a sweep shows, and places in it.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/hinge_cursor.h"

namespace hingerot {

// The range is [from, to); `to` below `from` runs clockwise.
struct Schedule {
  // One frame, at `from`.
  struct Single {};
  // So many evenly spaced frames. The range must be a rational number of degrees long.
  struct Frames {
    uint32_t count = 1;
  };
  // A frame at from + i·angle for i = 0, 1, ... Given `to`, the range sets the direction.
  struct Stride {
    Angle angle;
  };
  // The frame at `from`, then the frame just past each hinge, and perhaps the one on it. In kShear
  // mode, each picture that differs from the one before; `at_hinges` adds none.
  struct EveryHinge {
    bool at_hinges = false;
  };

  Angle from = {};
  // Default: a full turn on, which is clockwise for a negative stride.
  std::optional<Angle> to = std::nullopt;
  std::variant<Single, Frames, Stride, EveryHinge> pace = Single{};
  uint64_t limit = 0;  // The most frames, or 0 for no limit.
};

// The angle of a frame past a shear hinge: 90°·quarters + digits / 10^decimals degrees above the
// whole turns of the sweep's first angle. It has no padding, and a sweep checks any value.
struct ShearAngle {
  int64_t digits = 0;
  int32_t decimals = 0;
  int32_t quarters = 0;
  friend bool operator==(ShearAngle, ShearAngle) = default;
};

// A point between two frames of a sweep, or between two hinges of a list.
struct Position {
  uint64_t done = 0;  // Frames or hinges before it.
  // Where the last of them was, if it was at a hinge: which one, in which whole turn counted as
  // HingeCursor::LastTurn does, and on which side.
  std::optional<Hinge> hinge = std::nullopt;
  int64_t turn = 0;
  Side side = Side::kOn;
  // In place of those three, if it was past a shear hinge.
  std::optional<ShearAngle> shear = std::nullopt;
};

// The angle from which a cursor over [from, to) goes on after `position`. INVALID_ARGUMENT if no
// such cursor passes that position.
absl::StatusOr<Angle> ResumeAngle(Disk disk, const Angle& from, const Angle& to,
                                  const Position& position);

}  // namespace hingerot
