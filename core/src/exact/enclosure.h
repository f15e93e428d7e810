// cos α and sin α, to any precision.
#pragma once

#include <gmpxx.h>

#include <cstdint>

#include "core/src/exact/angle_rep.h"

namespace hingerot {

// cos α and sin α times 2^bits, each within 1, and neither beyond ±2^bits.
struct Enclosure {
  int bits;
  mpz_class cos, sin;
};

// Safe to call from any thread. The costly part of the last few fine enclosures is remembered, and
// serves the same angle again, its negation, and its sums with quarter turns.
Enclosure Enclose(const Angle::Rep& rep, int bits);

// An enclosure of 62 bits.
struct FixedEnclosure {
  static constexpr int kBits = 62;
  int64_t cos, sin;
};

// Needs no MPFR for plain degrees, and is then some twenty times as fast as Enclose.
FixedEnclosure EncloseFixed(const Angle::Rep& rep);

}  // namespace hingerot
