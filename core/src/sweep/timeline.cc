#include "core/src/sweep/timeline.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/src/exact/angle_rep.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

constexpr uint64_t kMaxFrames = uint64_t{1} << 62;
// A stand-in moves the frames by less than a stride over this.
constexpr double kStandInsPerStride = 100;

absl::StatusOr<Angle> StrideOf(const Schedule& schedule, const Angle& to) {
  if (const auto* frames = std::get_if<Schedule::Frames>(&schedule.pace)) {
    if (frames->count == 0) {
      return InField("frames", absl::InvalidArgumentError("there must be at least 1"));
    }
    const std::optional<Angle> length = to.Plus(-schedule.from);
    if (length && length->IsDegrees()) return length->DividedBy(frames->count);
    return InField("frames",
                   absl::InvalidArgumentError(
                       "the range is no rational number of degrees long, so it cannot be divided "
                       "exactly; give a step instead"));
  }
  const Angle& stride = std::get<Schedule::Stride>(schedule.pace).angle;
  if (stride.hinge()) {
    return InField("step", absl::InvalidArgumentError("multiples of a hinge have no exact form"));
  }
  if (stride == Angle()) return InField("step", absl::InvalidArgumentError("it must not be 0"));
  return (stride < Angle()) == (to < schedule.from) ? stride : -stride;
}

// An angle so near, for this stride, that frames keep their order: the φ of the largest radius or,
// in the wide gaps between its hinges, a decimal.
absl::StatusOr<BoundedAngle> StandInFor(const Angle& angle, const Angle& stride, Lattice lattice) {
  const double tolerance = std::abs(stride.Degrees()) / kStandInsPerStride;
  const BoundedAngle phi = NearbyPhi({kMaxRadius, lattice}, angle);
  if (phi.error_bound_degrees < tolerance) return phi;
  const Angle decimal = *Angle::FromDouble(angle.Normalized().Degrees())->Plus(angle.WholeTurns());
  if (const double bound = DistanceBound(decimal, angle); bound < tolerance) {
    return BoundedAngle{decimal, bound};
  }
  return InField("step",
                 absl::OutOfRangeError(
                     "it is too small to add to this first angle; start from a number of degrees"));
}

absl::StatusOr<Progression> MakeProgression(const Angle& first, const Angle& stride,
                                            Lattice lattice) {
  const bool quarter_turns = stride.IsDegrees() && IsMultipleOf(stride.rep().degrees, 90);
  if (quarter_turns || first.Plus(Angle::FromDegrees(1))) return Progression{first, stride};
  HINGEROT_ASSIGN_OR_RETURN(const BoundedAngle stand_in, StandInFor(first, stride, lattice));
  return Progression{first, stride, stand_in};
}

// Whether the text of each of so many angles fits the limit. The longest has the largest
// denominator, which one of any two neighbors has, or else the largest Pythagorean part.
bool AreShortEnough(const Progression& angles, uint64_t count) {
  constexpr size_t kSlack = 2 * kMaxAngleCharacters;  // For factors that happen to cancel.
  const auto fits = [&](uint64_t i) {
    return angles[i].ToString().size() + kSlack <= kMaxAccumulatedAngleCharacters;
  };
  return fits(count - 1) && (count == 2 || fits(count - 2));  // The first fits as it is.
}

// How many of the angles stay short of `to`, up to `limit`.
absl::StatusOr<uint64_t> CountShortOf(const Progression& angles, const Angle& to, uint64_t limit) {
  const Angle& stride = angles.stride;
  const auto inside = [&](uint64_t i) {
    return stride < Angle() ? angles[i] > to : angles[i] < to;
  };
  // Each Pythagorean stride lengthens all three numbers of the angle by those of its own c.
  const uint64_t digits = stride.IsDegrees() ? 0 : 3 * stride.rep().c.get_str().size();
  const uint64_t most = digits == 0 ? kMaxFrames : kMaxAccumulatedAngleCharacters / 2 / digits;
  if (limit > most && inside(most)) {
    return InField("step",
                   absl::OutOfRangeError(absl::StrCat("this step is limited to ", most,
                                                      " frames; narrow the range or set a limit")));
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

// Sets the stride and the number of evenly spaced frames.
absl::Status SpaceEvenly(const Schedule& schedule, const Angle& to, uint64_t limit, Lattice lattice,
                         Timeline& line) {
  HINGEROT_ASSIGN_OR_RETURN(const Angle stride, StrideOf(schedule, to));
  if (const auto* frames = std::get_if<Schedule::Frames>(&schedule.pace)) {
    line.most_frames = std::min<uint64_t>(frames->count, limit);
  } else {
    // A full turn is counted from 0, where every stride adds exactly.
    const Angle from = schedule.to ? schedule.from : Angle();
    const Angle end = schedule.to ? to : *to.Plus(-schedule.from);
    HINGEROT_ASSIGN_OR_RETURN(const Progression counted, MakeProgression(from, stride, lattice));
    HINGEROT_ASSIGN_OR_RETURN(line.most_frames, CountShortOf(counted, end, limit));
  }
  if (line.most_frames == 1) return absl::OkStatus();
  Progression& angles = line.angles;
  HINGEROT_ASSIGN_OR_RETURN(angles, MakeProgression(angles.first, stride, lattice));
  if (AreShortEnough(angles, line.most_frames)) return absl::OkStatus();
  HINGEROT_ASSIGN_OR_RETURN(angles.stand_in, StandInFor(angles.first, stride, lattice));
  if (AreShortEnough(angles, line.most_frames)) return absl::OkStatus();
  return InField(
      "step", absl::OutOfRangeError(absl::StrCat("the frames' angles would be past the limit of ",
                                                 kMaxAccumulatedAngleCharacters, " characters")));
}

}  // namespace

Angle Progression::operator[](uint64_t i) const {
  if (i == 0) return first;
  const Angle offset = stride.Times(static_cast<int64_t>(i));
  if (!stand_in || first.hinge()) {
    if (const std::optional<Angle> exact = first.Plus(offset)) return *exact;
  }
  return *stand_in->angle.Plus(offset);
}

absl::StatusOr<Timeline> Timeline::Resolve(const Schedule& schedule, const BoundedAngle& start,
                                           Lattice lattice) {
  const Disk disk = {kMaxRadius, lattice};
  const BoundedAngle first = AddThroughPhi(disk, start, schedule.from);
  Timeline line;
  line.angles.first = first.angle;
  line.error_bound_degrees = first.error_bound_degrees;

  const auto* stride = std::get_if<Schedule::Stride>(&schedule.pace);
  const int turn = stride != nullptr && stride->angle < Angle() ? -4 : 4;
  const Angle to = schedule.to.value_or(schedule.from.PlusQuarterTurns(turn));
  const uint64_t limit = schedule.limit == 0 ? UINT64_MAX : schedule.limit;
  HINGEROT_RETURN_IF_ERROR(
      Blame(ValidateRange(schedule.from, to), {reasons::kBadRange, "to_angle"}));
  if (std::holds_alternative<Schedule::Single>(schedule.pace)) return line;
  if (to == schedule.from) {
    return Blame(
        absl::InvalidArgumentError("the range of angles is empty: it ends where it starts"),
        {reasons::kBadRange, "to_angle"});
  }

  if (const auto* every = std::get_if<Schedule::EveryHinge>(&schedule.pace)) {
    const BoundedAngle end = schedule.to ? AddThroughPhi(disk, start, to)
                                         : BoundedAngle{first.angle.PlusQuarterTurns(4)};
    line.every_hinge = true;
    line.at_hinges = every->at_hinges;
    line.most_frames = limit;
    // Going through φ can turn a very short range around.
    line.end = (end.angle < first.angle) == (to < schedule.from) ? end.angle : first.angle;
    line.error_bound_degrees = std::max(first.error_bound_degrees, end.error_bound_degrees);
    return line;
  }
  HINGEROT_RETURN_IF_ERROR(SpaceEvenly(schedule, to, limit, lattice, line));
  if (const std::optional<BoundedAngle>& stand_in = line.angles.stand_in) {
    line.error_bound_degrees =
        std::nextafter(first.error_bound_degrees + stand_in->error_bound_degrees, HUGE_VAL);
  }
  return line;
}

absl::Status ForeignPositionError() {
  const absl::Status status = absl::InvalidArgumentError("it does not belong to this request");
  return InField("position", Blame(status, {reasons::kForeignPosition}));
}

absl::StatusOr<Angle> ResumeAngle(Disk disk, const Angle& from, const Angle& to,
                                  const Position& position) {
  if (position.shear) return ForeignPositionError();
  if (!position.hinge) return from;
  const Hinge hinge = *position.hinge;
  if (hinge.lattice() == disk.lattice && disk.Contains(hinge.source()) &&
      position.turn >= -kMaxTurns - 1 && position.turn <= kMaxTurns + 1) {
    const Angle turns = from.WholeTurns().PlusQuarterTurns(4 * position.turn);
    const Angle angle = *Angle::FromHinge(hinge, position.side).Plus(turns);
    if (std::min(from, to) <= angle && angle <= std::max(from, to)) return angle;
  }
  return ForeignPositionError();
}

}  // namespace hingerot
