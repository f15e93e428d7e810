// The shear mode: a rotation by three shears, which gives each pixel a cell of its own.
//
// ⟨v⟩ is v rounded to a whole number, with ties away from zero. For |β| <= 45°, t = tan(β/2) and
// s = sin β, the map S(β) takes x and y, in pixels from the center, through
//
//     x ← x − ⟨t·y⟩;   y ← y + ⟨s·x⟩;   x ← x − ⟨t·y⟩
//
// Reduce α to (−180°, 180°]. For α = 90°·j + β >= 0, with β in (−45°, 45°], the shear map B(α) is
// j quarter turns and then S(β). For α < 0 it is the inverse of B(−α).
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/image.h"
#include "hingerot/core/planes.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// The factor of one shear, as a fraction. A real factor v shifts every line just as the nearest
// such fraction between 0 and v does, since the shifts change only at these fractions.
class Slope {
 public:
  // Bounds a denominator, and the distance of a line from the center in half pixels.
  static constexpr int32_t kMaxLine = (1 << 21) - 1;
  static constexpr int kFractionBits = 42;

  constexpr Slope() = default;
  // Requires: 1 <= denominator <= kMaxLine, and a magnitude of at most 3/4.
  constexpr Slope(int32_t numerator, int32_t denominator)
      : numerator_(numerator),
        denominator_(denominator),
        fixed_(numerator * (int64_t{1} << kFractionBits) / denominator + (numerator > 0) -
               (numerator < 0)) {}

  constexpr int32_t numerator() const { return numerator_; }
  constexpr int32_t denominator() const { return denominator_; }

  // The fraction times 2^kFractionBits, moved away from zero by at most 1. Fractions lie more than
  // that apart, so this passes no other. It breaks every tie away from zero, and makes none.
  constexpr int64_t fixed() const { return fixed_; }

  // ⟨slope·line/2⟩: the shift, in pixels, of the line so many half pixels from the center.
  constexpr int32_t Shift(int32_t line) const {
    return static_cast<int32_t>((fixed_ * line + (int64_t{1} << kFractionBits)) >>
                                (kFractionBits + 1));
  }

  constexpr Slope operator-() const {
    Slope negated;
    negated.numerator_ = -numerator_, negated.denominator_ = denominator_, negated.fixed_ = -fixed_;
    return negated;
  }
  friend bool operator==(Slope, Slope) = default;

 private:
  int32_t numerator_ = 0;
  int32_t denominator_ = 1;
  int64_t fixed_ = 0;
};

// B(α), in integers alone: counter-clockwise quarter turns, three shears, and more quarter turns.
// It is one-to-one on each lattice, and no point lands more than √5/2 pixels from z·e^(iα).
struct ShearMap {
  // Exact, ties included. Takes a few microseconds.
  static ShearMap Of(const Angle& angle);

  int quarters_before = 0;  // From 0 to 3.
  Slope t = {};             // tan(β/2)
  Slope s = {};             // sin β
  int quarters_after = 0;   // From 0 to 3.

  // Requires: z lies within 1.5·2^20 half pixels of the center.
  constexpr HalfPoint Map(HalfPoint z) const {
    for (int i = 0; i < quarters_before; ++i) z = QuarterTurn(z);
    z.x -= 2 * t.Shift(z.y);
    z.y += 2 * s.Shift(z.x);
    z.x -= 2 * t.Shift(z.y);
    for (int i = 0; i < quarters_after; ++i) z = QuarterTurn(z);
    return z;
  }

  // B(−α). Its Map gives the pixel that a cell shows.
  constexpr ShearMap Inverse() const { return {-quarters_after & 3, -t, -s, -quarters_before & 3}; }
};

// The least canvas, symmetric about the center, that holds every pixel of `source` after B(angle).
// At a multiple of 90° it is `source`, turned.
Canvas ShearFitCanvas(Canvas source, const Angle& angle);

// A square about the center that holds every pixel of `source` at every angle.
Canvas ShearFullTurnCanvas(Canvas source);

// Pixel z of each plane goes to B(angle)(z), if that is on the canvas. The other cells take the
// fill, whatever layout.border says. Its conditions and failures are those of DrawFilledPlanes.
absl::Status DrawShearPlanes(Planes<const uint8_t> images, const Layout& layout, const Angle& angle,
                             Planes<uint8_t> out, const Resources& resources = {});

}  // namespace hingerot
