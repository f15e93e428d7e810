// Hinges: the angles at which a rotation map changes. All decisions here use integers alone.
#pragma once

#include <compare>
#include <cstdint>

#include "absl/status/statusor.h"
#include "hingerot/core/lattice.h"

namespace hingerot {

// The paper's name for a hinge, on a lattice known from the context.
struct Triple {
  int32_t p = 0;
  int32_t q = 0;
  int32_t k = 0;
  friend bool operator==(Triple, Triple) = default;
};

// Which of the three rotation maps around a hinge is meant, in rising order of angle.
enum class Side : int8_t { kBefore = -1, kOn = 0, kAfter = 1 };

// The angle α in (0°, 360°) with source·e^(iα) = line + i·√D, where D = |source|² − line² > 0.
// No hinge is a multiple of 90°, or any other Pythagorean angle.
//
// Hinges compare by angle. Every Hinge holds its primary triple, so equal angles are equal values.
class Hinge {
 public:
  // Reduces the triple to the primary one. INVALID_ARGUMENT if it names no hinge, and
  // OUT_OF_RANGE if its source lies beyond kMaxRadius.
  static absl::StatusOr<Hinge> Create(Lattice lattice, int64_t p, int64_t q, int64_t k);

  // Requires: `triple` is primary, as every triple that this library yields is.
  constexpr Hinge(Lattice lattice, Triple triple)
      : source_(ToHalfPixels({triple.p, triple.q}, lattice)),
        line_(2 * triple.k + 1 - Parity(lattice)) {}

  // The hinge at which `source`, above the center, crosses x = `line`, both in half pixels.
  // Requires: they have opposite parity, |line| < |source|, and source is within kMaxRadius.
  static Hinge Crossing(HalfPoint source, int32_t line);

  constexpr Lattice lattice() const { return static_cast<Lattice>(source_.x & 1); }
  constexpr Triple triple() const { return {source_.x >> 1, source_.y >> 1, line_ >> 1}; }
  constexpr HalfPoint source() const { return source_; }
  constexpr int32_t line() const { return line_; }
  constexpr int64_t discriminant() const { return Norm(source_) - int64_t{line_} * line_; }

  // The hinge at −α.
  constexpr Hinge Negated() const { return {{-source_.x, source_.y}, -line_}; }

  // The hinge at α + 90°·quarters.
  constexpr Hinge Turned(int quarters) const {
    HalfPoint z = source_;
    for (int i = 0; i < (-quarters & 3); ++i) z = QuarterTurn(z);
    return {z, line_};
  }

  // floor(α / 90°), from 0 to 3.
  int Quadrant() const;

  // α in degrees, within 2e-13. For people to read: nothing is decided with it.
  double Degrees() const;

  friend bool operator==(Hinge, Hinge) = default;
  friend std::strong_ordering operator<=>(Hinge a, Hinge b);

 private:
  constexpr Hinge(HalfPoint source, int32_t line) : source_(source), line_(line) {}

  HalfPoint source_;
  int32_t line_;
};

}  // namespace hingerot
