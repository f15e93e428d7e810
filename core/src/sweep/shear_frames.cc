#include "core/src/sweep/shear_frames.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/src/exact/angle_rep.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

using shear::HingeWalk;
using shear::ShearHinge;

// The sines of a row's hinge and a column's are fractions whose denominators multiply to under
// 2^52, so they lie over 1e-14 degrees apart. Hinges of one kind lie further apart still. With this
// many places, 45° still fits 64 bits.
constexpr int32_t kMostDecimals = 17;

// A hinge takes under a microsecond to pass over.
constexpr int kHingesPerPoll = 4096;

int64_t PowerOfTen(int32_t exponent) {
  int64_t power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

Direction DirectionOf(const Timeline& line) {
  return line.end < line.angles.first ? Direction::kClockwise : Direction::kCounterClockwise;
}

Angle Above(const Angle& whole_turns, const Angle& angle) { return *angle.Plus(-whole_turns); }

Angle Sum(const Angle& whole_turns, ShearAngle name) {
  Angle::Rep rep = {.degrees = mpq_class(name.digits, PowerOfTen(name.decimals))};
  rep.degrees.canonicalize();
  const mpz_class whole = whole_turns.rep().degrees.get_num() + 90 * int64_t{name.quarters};
  rep.degrees += whole;
  return Angle(std::move(rep));
}

// The sign of digits / scale − the hinge's β.
int Compare(int64_t digits, int64_t scale, const ShearHinge& hinge) {
  return hinge.Compare(static_cast<double>(digits) / static_cast<double>(scale),
                       [&] { return Angle::FromDegrees(digits, scale); });
}

// The first decimal past `hinge` that `fits`, with the fewest places that allow one.
template <class Fits>
std::optional<ShearAngle> ShortestPast(const ShearHinge& hinge, const Fits& fits) {
  // At each scale, `digits` becomes the last number that is not past the hinge.
  int64_t least = -46, most = 45;
  for (int32_t decimals = 0; decimals <= kMostDecimals; ++decimals) {
    const int64_t scale = PowerOfTen(decimals);
    const double guess = std::floor(hinge.degrees * static_cast<double>(scale));
    int64_t digits = std::clamp(static_cast<int64_t>(guess), least, most);
    while (Compare(digits, scale, hinge) > 0) --digits;
    while (Compare(digits + 1, scale, hinge) <= 0) ++digits;
    if (fits(digits + 1, scale)) return ShearAngle{digits + 1, decimals, hinge.quarters};
    if (decimals < kMostDecimals) least = 10 * digits, most = least + 9;
  }
  return std::nullopt;
}

}  // namespace

ShearFrames::Mark::Mark(const Angle& angle, const Angle& whole_turns, Direction direction)
    : angle_(direction == Direction::kClockwise ? -Above(whole_turns, angle)
                                                : Above(whole_turns, angle)),
      quarters_(static_cast<int32_t>(angle_.Degrees() / 90)),
      rest_degrees_(angle_.PlusQuarterTurns(-quarters_).Degrees()) {}

int ShearFrames::Mark::CompareTo(const ShearHinge& hinge) const {
  return hinge.Compare(rest_degrees_ + 90.0 * (quarters_ - hinge.quarters),
                       [&] { return angle_.PlusQuarterTurns(-hinge.quarters); });
}

absl::StatusOr<Angle> ShearFrames::ResumeAngle(const Course& course) {
  const Timeline& line = course.line;
  if (!course.position.shear) return line.angles.first;
  const ShearAngle name = *course.position.shear;
  if (name.decimals < 0 || name.decimals > kMostDecimals ||
      name.digits <= -46 * PowerOfTen(name.decimals) ||
      name.digits >= 46 * PowerOfTen(name.decimals) ||
      std::abs(int64_t{name.quarters}) > 4 * (kMaxTurns + 2)) {
    return ForeignPositionError();
  }
  // The hinge that began that frame must lie in the range.
  const Angle whole_turns = line.angles.first.WholeTurns();
  const Angle angle = Sum(whole_turns, name);
  const auto back = static_cast<Direction>(-static_cast<int>(DirectionOf(line)));
  const ShearHinge hinge = HingeWalk(course.info.disk, Above(whole_turns, angle), back).ahead();
  if (Mark(line.angles.first, whole_turns, back).CompareTo(hinge) < 0 ||
      Mark(line.end, whole_turns, back).CompareTo(hinge) >= 0) {
    return ForeignPositionError();
  }
  return angle;
}

ShearFrames::ShearFrames(const Course& course, const Angle& from)
    : whole_turns_(course.line.angles.first.WholeTurns()),
      direction_(DirectionOf(course.line)),
      end_(course.line.end, whole_turns_, direction_),
      walk_(course.info.disk, Above(whole_turns_, from), direction_),
      map_(walk_.map()),
      change_(course.info.picture->layout.source, course.info.picture->layout.canvas) {}

absl::StatusOr<bool> ShearFrames::Advance(const Resources& resources) {
  for (int64_t crossed = 1; end_.CompareTo(walk_.ahead()) > 0; ++crossed) {
    walk_.Cross();
    const ShearMap before = std::exchange(map_, walk_.map());
    change_.SetAcross(walk_.behind(), before, map_);
    if (change_.IsVisible()) return true;
    if (crossed % kHingesPerPoll == 0) HINGEROT_RETURN_IF_ERROR(resources.Poll());
  }
  return false;
}

ShearAngle ShearFrames::Name() const {
  const ShearHinge& next = walk_.ahead();
  const auto short_of_next = [&](int64_t digits, int64_t scale) {
    return Compare(digits, scale, next) < 0;
  };
  const auto short_of_end = [&](int64_t digits, int64_t scale) {
    return Angle::FromDegrees(digits, scale).PlusQuarterTurns(next.quarters) < end_.angle();
  };
  std::optional<ShearAngle> name;
  if (end_.CompareTo(next) < 0) name = ShortestPast(walk_.behind(), short_of_end);
  if (!name) name = ShortestPast(walk_.behind(), short_of_next);
  const auto sign = static_cast<int32_t>(direction_);
  return {sign * name->digits, name->decimals, sign * name->quarters};
}

Angle ShearFrames::AngleOf(ShearAngle name) const { return Sum(whole_turns_, name); }

size_t ShearFrames::MostCharacters() const {
  // A range spans fewer than 10^9 degrees.
  const size_t whole = mpz_sizeinbase(whole_turns_.rep().degrees.get_num_mpz_t(), 10);
  return std::max<size_t>(whole, 9) + 3 + kMostDecimals;
}

}  // namespace hingerot
