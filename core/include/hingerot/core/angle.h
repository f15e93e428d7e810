// Exact angles.
#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "hingerot/core/hinge.h"

namespace hingerot {

// The most characters in an angle that a person writes, and in one that turns have accumulated.
inline constexpr size_t kMaxAngleCharacters = 1000;
inline constexpr size_t kMaxAccumulatedAngleCharacters = 100000;

// cos = a/c and sin = b/c in lowest terms, as decimal text because they can exceed 64 bits.
struct PythagoreanTriple {
  std::string a, b, c;
  friend bool operator==(const PythagoreanTriple&, const PythagoreanTriple&) = default;
};

// A real number of degrees, counter-clockwise, in one of two exact forms:
//   * rational degrees plus a Pythagorean angle, either of which may be zero;
//   * a hinge, or the instant just before or after it, plus whole turns.
// 370° and 10° are different angles that give the same rotation.
//
// Immutable, cheap to copy, and safe to share between threads.
class Angle {
 public:
  Angle();  // Zero.

  // Requires: denominator != 0.
  static Angle FromDegrees(int64_t numerator, int64_t denominator = 1);
  // FromDegrees(22.5) would silently mean 22°: use FromDouble.
  template <std::floating_point T>
  static Angle FromDegrees(T, int64_t = 1) = delete;
  // Reads `degrees` as its shortest decimal, so 0.1 is exactly 1/10. Refuses NaN and infinities.
  static absl::StatusOr<Angle> FromDouble(double degrees);
  // Between 0° and 360°.
  static Angle FromHinge(Hinge hinge, Side side = Side::kOn);

  // Reads 30, -22.5, 1e-3, 360/7, 30deg, 30°, pyth:3,4,5, pyth:3,4,5+10, hinge:9,-4,7 and
  // corner:1,3,1, the last two with an optional - or + for a side. Spaces between the parts, a
  // Unicode minus and an unambiguous decimal comma (22,5) are read as meant. Anything else is
  // INVALID_ARGUMENT, or OUT_OF_RANGE past a limit, with a one-line message naming the cause.
  static absl::StatusOr<Angle> Parse(std::string_view text,
                                     size_t max_characters = kMaxAngleCharacters);

  // Text that Parse reads back as the same rotation. Plain degrees keep their whole turns; the
  // other forms are written within one turn.
  std::string ToString() const;

  // The nearest double, give or take one unit in the last place. For people to read.
  double Degrees() const;

  // The hinge that this angle is written as, if it is. 30° is a hinge, but not written as one.
  std::optional<Hinge> hinge() const;
  Side side() const;  // kOn unless written as a hinge with a side.

  // The triple, if this is a Pythagorean angle. Multiples of 90° are.
  std::optional<PythagoreanTriple> pythagorean() const;

  // Whether this is a rational number of degrees, written as one.
  bool IsDegrees() const;

  // The same rotation in [0°, 360°).
  Angle Normalized() const;
  // The multiple of 360° at or below this angle.
  Angle WholeTurns() const;
  // floor(Normalized() / 90°), from 0 to 3.
  int Quadrant() const;

  Angle operator-() const;
  Angle PlusQuarterTurns(int64_t quarters) const;

  // The exact sum, if it has an exact form. It always has when neither angle is written as a
  // hinge, or when the hinge is exactly a multiple of 30° or 45° plus a Pythagorean angle. With
  // any other hinge it has if the other angle is a multiple of 90°, the hinge's own negation up to
  // such a multiple, or a Pythagorean angle that leads to a hinge within kMaxRadius. See
  // AddThroughPhi in locate.h for the rest.
  std::optional<Angle> Plus(const Angle& other) const;

  // This angle times `factor`. Requires: not written as a hinge. The digits of a Pythagorean
  // part grow in proportion to |factor|.
  Angle Times(int64_t factor) const;
  // This angle over `divisor`. Requires: IsDegrees() and divisor != 0.
  Angle DividedBy(int64_t divisor) const;

  // Exact comparison of the real numbers, whatever their forms.
  friend std::strong_ordering operator<=>(const Angle& a, const Angle& b);
  friend bool operator==(const Angle& a, const Angle& b) { return (a <=> b) == 0; }

  // The representation, which only this library can see into.
  struct Rep;
  explicit Angle(Rep rep);
  const Rep& rep() const { return *rep_; }

 private:
  std::shared_ptr<const Rep> rep_;
};

// An upper bound on |a − b| in degrees, too large by at most one rounding plus 1e-60.
double DistanceBound(const Angle& a, const Angle& b);

}  // namespace hingerot
