#include "core/src/timeline.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/src/angle_rep.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

constexpr uint64_t kMaxFrames = uint64_t{1} << 62;

// Adds through φ, and keeps the total of the bounds.
class Adder {
 public:
  Adder(Disk disk, double bound) : disk_(disk), bound_(bound) {}

  Angle operator()(const Angle& a, const Angle& b) {
    const BoundedAngle sum = AddThroughPhi(disk_, {a, bound_}, b);
    bound_ = sum.error_bound_degrees;
    return sum.angle;
  }
  double bound() const { return bound_; }

 private:
  Disk disk_;
  double bound_;
};

absl::StatusOr<Angle> StrideOf(const Schedule& schedule, const Angle& to) {
  if (const auto* frames = std::get_if<Schedule::Frames>(&schedule.pace)) {
    if (frames->count == 0) return absl::InvalidArgumentError("frames: there must be at least 1");
    const std::optional<Angle> length = to.Plus(-schedule.from);
    if (length && length->IsDegrees()) return length->DividedBy(frames->count);
    return absl::InvalidArgumentError(
        "frames: the range is no rational number of degrees long, so it cannot be divided "
        "exactly; give a step instead");
  }
  const Angle& stride = std::get<Schedule::Stride>(schedule.pace).angle;
  if (stride.hinge()) {
    return absl::InvalidArgumentError("step: multiples of a hinge have no exact form");
  }
  if (stride == Angle()) return absl::InvalidArgumentError("step: it must not be 0");
  return (stride < Angle()) == (to < schedule.from) ? stride : -stride;
}

// How many strides from `from` stay short of `to`, up to `limit`.
absl::StatusOr<uint64_t> CountStrides(const Angle& from, const Angle& to, const Angle& stride,
                                      uint64_t limit) {
  const auto inside = [&](uint64_t frame) {
    const Angle angle = *from.Plus(stride.Times(static_cast<int64_t>(frame)));
    return stride < Angle() ? angle > to : angle < to;
  };
  // Each Pythagorean stride lengthens all three numbers of the angle by those of its own c.
  const uint64_t digits = stride.IsDegrees() ? 0 : 3 * stride.rep().c.get_str().size();
  const uint64_t most = digits == 0 ? kMaxFrames : kMaxAccumulatedAngleCharacters / digits;
  if (limit > most && inside(most)) {
    return absl::OutOfRangeError(absl::StrCat("step: this step is limited to ", most,
                                              " frames; narrow the range or set a limit"));
  }
  uint64_t low = 1;
  for (uint64_t high = std::min(most, limit); low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    if (inside(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// `angle` itself if `stride` can be added to it exactly any number of times, or else a stand-in.
Angle BaseFor(const Angle& angle, const Angle& stride, Adder& add) {
  if (!angle.hinge() || (stride.IsDegrees() && IsMultipleOf(stride.rep().degrees, 90)))
    return angle;
  const Angle one = Angle::FromDegrees(1);
  return *add(angle, one).Plus(-one);
}

}  // namespace

absl::StatusOr<Timeline> Timeline::Resolve(const Schedule& schedule, const BoundedAngle& start,
                                           Disk disk) {
  Adder add(disk, start.error_bound_degrees);
  Timeline line;
  line.first = add(start.angle, schedule.from);

  const auto* stride = std::get_if<Schedule::Stride>(&schedule.pace);
  const int turn = stride != nullptr && stride->angle < Angle() ? -4 : 4;
  const Angle to = schedule.to.value_or(schedule.from.PlusQuarterTurns(turn));
  const uint64_t limit = schedule.limit == 0 ? UINT64_MAX : schedule.limit;
  HINGEROT_RETURN_IF_ERROR(ValidateRange(schedule.from, to));

  if (std::holds_alternative<Schedule::Single>(schedule.pace)) {
    line.most_frames = 1;
  } else if (to == schedule.from) {
    return absl::InvalidArgumentError("the range of angles is empty: it ends where it starts");
  } else if (const auto* every = std::get_if<Schedule::EveryHinge>(&schedule.pace)) {
    line.every_hinge = true;
    line.at_hinges = every->at_hinges;
    line.most_frames = limit;
    line.end = schedule.to ? add(start.angle, to) : line.first.PlusQuarterTurns(4);
    // Going through φ can turn a very short range around.
    if ((line.end < line.first) != (to < schedule.from)) line.end = line.first;
  } else {
    HINGEROT_ASSIGN_OR_RETURN(line.stride, StrideOf(schedule, to));
    if (stride == nullptr) {
      line.most_frames = std::min<uint64_t>(std::get<Schedule::Frames>(schedule.pace).count, limit);
    } else if (const std::optional<Angle> length = to.Plus(-schedule.from)) {
      HINGEROT_ASSIGN_OR_RETURN(line.most_frames, CountStrides({}, *length, line.stride, limit));
    } else {
      Adder unreported(disk, 0);
      const Angle from = BaseFor(schedule.from, line.stride, unreported);
      HINGEROT_ASSIGN_OR_RETURN(line.most_frames, CountStrides(from, to, line.stride, limit));
    }
    if (line.most_frames > 1) line.base = BaseFor(line.first, line.stride, add);
  }
  line.error_bound_degrees = add.bound();
  return line;
}

absl::StatusOr<Angle> ResumeAngle(Disk disk, const Angle& from, const Angle& to,
                                  const Position& position) {
  if (!position.hinge) return from;
  const Hinge hinge = *position.hinge;
  if (hinge.lattice() == disk.lattice && disk.Contains(hinge.source()) &&
      position.turn >= -kMaxTurns - 1 && position.turn <= kMaxTurns + 1) {
    const Angle turns = from.WholeTurns().PlusQuarterTurns(4 * position.turn);
    const Angle angle = *Angle::FromHinge(hinge, position.side).Plus(turns);
    if (std::min(from, to) <= angle && angle <= std::max(from, to)) return angle;
  }
  return absl::InvalidArgumentError("position: it does not belong to this request");
}

}  // namespace hingerot
