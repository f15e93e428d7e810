// Finding every hinge in a narrow range of angles, by lattice reduction. docs/algorithm.md explains
// why none is missed.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/rotation.h"

namespace hingerot {

// Tick t names the angle 2·atan(t / 2^52). It is Pythagorean, so it is never a hinge, and its
// cosine and sine are ratios of 105-bit integers.
using Tick = int64_t;
inline constexpr int kTickBits = 52;
inline constexpr Tick kQuadrantTicks = Tick{1} << kTickBits;

// The tick of an angle in [0°, 90°], within 2, from its cosine and sine as Rotation scales them.
inline Tick TickOf(int64_t cos, int64_t sin) {
  const __int128 one = int64_t{1} << Rotation::kFractionBits;
  return static_cast<Tick>(__int128{sin} * kQuadrantTicks / (one + cos));
}

Angle AngleOfTick(Tick tick);

// The range between two ticks in [0, kQuadrantTicks], from kMinWindowTicks to MaxWindowTicks wide.
struct Window {
  Tick low;
  Tick high;
};

inline constexpr Tick kMinWindowTicks = 16;

// At most 1/radius radians: too little for a point to cross one line twice.
constexpr Tick MaxWindowTicks(Disk disk) { return kQuadrantTicks / 2 / disk.radius; }

// A valid width that holds about `hinges` hinges on average. Requires: disk.radius >= 1.
Tick WindowTicksFor(Disk disk, int64_t hinges);

// Triples evenly spaced on a line: first + i·step for 0 <= i < count.
struct TripleRun {
  Triple first;
  Triple step;
  int32_t count;

  constexpr Triple operator[](int32_t i) const {
    return {first.p + i * step.p, first.q + i * step.q, first.k + i * step.k};
  }
};

// Visits each triple of `disk` whose hinge lies in the window once, primary or not, in no
// particular order. Returns false as soon as `visit` does. Allocates nothing.
bool ForEachTripleRun(Disk disk, Window window, absl::FunctionRef<bool(const TripleRun&)> visit);

// The same, by trying every point of the disk. ForEachTripleRun falls back on it if reduction
// leaves a skewed basis.
bool ForEachTripleByScan(Disk disk, Window window, absl::FunctionRef<bool(const TripleRun&)> visit);

// The primary triples of the hinges in the window, in rising order.
std::vector<Triple> SortedHinges(Disk disk, Window window);

}  // namespace hingerot
