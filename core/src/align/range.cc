#include "core/src/align/range.h"

#include <cmath>

#include "hingerot/core/errors.h"

namespace hingerot::align {
namespace {

// Keeps sectors wider than zero when the ends of a range round to one double.
constexpr double kLeastDegrees = 1e-12;

absl::Status BadRange(const char* message) {
  return Blame(absl::InvalidArgumentError(message), {reasons::kBadRange, "to_angle"});
}

// The hinge at `angle`, or else the instant after the last hinge below it.
Angle StartOfMap(Disk disk, const Angle& angle) {
  const Interval interval = Locate(disk, angle);
  const Side side = interval.on_hinge() ? Side::kOn : Side::kAfter;
  const Angle start = *Angle::FromHinge(interval.lower, side).Plus(angle.WholeTurns());
  return start > angle ? start.PlusQuarterTurns(-4) : start;
}

// The map next to `end` on its side `inward`, for an end that is left out.
Angle MapBeside(Disk disk, const Angle& end, Side inward) {
  if (end.side() != Side::kOn) {
    return StartOfMap(disk, end.side() == inward ? end : WithSide(end, Side::kOn));
  }
  const Angle start = StartOfMap(disk, end);
  return start.side() == Side::kOn ? StartOfMap(disk, WithSide(start, inward)) : start;
}

}  // namespace

Angle WithSide(const Angle& angle, Side side) {
  return *Angle::FromHinge(*angle.hinge(), side).Plus(angle.WholeTurns());
}

bool Arc::Contains(const Angle& angle) const {
  Angle same = *angle.Normalized().Plus(low.WholeTurns());
  if (includes_low ? same < low : same <= low) same = same.PlusQuarterTurns(4);
  return includes_high ? same <= high : same < high;
}

absl::StatusOr<Range> Range::Create(const Angle& from, const std::optional<Angle>& to) {
  const Angle end = to ? *to : from.PlusQuarterTurns(4);
  if (end == from) {
    return BadRange("the range of angles is empty: its two ends are the same");
  }
  const bool clockwise = end < from;
  const Angle turns = (clockwise ? end : from).WholeTurns();
  Range range;
  range.arc_ = {*(clockwise ? end : from).Plus(-turns), *(clockwise ? from : end).Plus(-turns),
                !clockwise, clockwise};
  const auto order = range.arc_.high <=> range.arc_.low.PlusQuarterTurns(4);
  if (std::is_gt(order)) {
    return BadRange(
        "the range of angles is longer than a full turn, which already holds every rotation");
  }
  range.is_full_turn_ = std::is_eq(order);
  range.low_degrees_ = range.arc_.low.Degrees();
  range.degrees_ = std::max(range.arc_.high.Degrees() - range.low_degrees_, kLeastDegrees);
  range.offset_degrees_ = turns.Degrees();
  return range;
}

Angle Range::NearStartOf(int32_t sector, int margins) const {
  const double degrees = low_degrees_ + degrees_ * sector / kAlignSectors;
  return Angle::FromDegrees(std::llround(degrees / kMarginDegrees) + margins,
                            std::llround(1 / kMarginDegrees));
}

Angle Range::First(Disk disk) const {
  return arc_.includes_low ? StartOfMap(disk, arc_.low) : MapBeside(disk, arc_.low, Side::kAfter);
}

Angle Range::Last(Disk disk) const {
  return arc_.includes_high ? StartOfMap(disk, arc_.high)
                            : MapBeside(disk, arc_.high, Side::kBefore);
}

}  // namespace hingerot::align
