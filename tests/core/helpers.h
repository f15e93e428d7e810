// Small things that the tests of the core share.
#pragma once

#include <istream>
#include <ostream>
#include <random>
#include <string>
#include <vector>

#include "hingerot/core/angle.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/hinge_search.h"

namespace hingerot {

inline constexpr Lattice kLattices[] = {Lattice::kPixel, Lattice::kCorner};

inline std::istream& operator>>(std::istream& in, Triple& t) { return in >> t.p >> t.q >> t.k; }
inline void PrintTo(Triple t, std::ostream* out) { *out << t.p << ',' << t.q << ',' << t.k; }
inline void PrintTo(const Angle& angle, std::ostream* out) { *out << angle.ToString(); }
inline void PrintTo(Hinge hinge, std::ostream* out) { PrintTo(Angle::FromHinge(hinge), out); }

inline Angle A(const std::string& text) { return Angle::Parse(text).value(); }

inline std::vector<Triple> ListHinges(Disk disk, const Angle& from, const Angle& to,
                                      size_t most = SIZE_MAX) {
  HingeCursor cursor(disk, from, to);
  std::vector<Triple> all;
  while (all.size() < most) {
    const std::span<const Triple> batch = cursor.Next(most - all.size());
    if (batch.empty()) break;
    all.insert(all.end(), batch.begin(), batch.end());
  }
  return all;
}

// Seeded random choices that lean toward the angles where rounding is delicate.
class Chooser {
 public:
  explicit Chooser(unsigned seed) : engine_(seed) {}

  int Between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }

  Angle Degrees() { return Angle::FromDegrees(Between(-360000000, 360000000), 1000000); }

  Angle Pythagorean() {
    const int d = Between(2, 12);
    const int n = Between(-d, d);
    return A("pyth:" + std::to_string(d * d - n * n) + "," + std::to_string(2 * n * d) + "," +
             std::to_string(d * d + n * n));
  }

  Angle NearHinge(Disk disk) {
    return Angle::FromHinge(Successor(disk, Degrees()), static_cast<Side>(Between(-1, 1)));
  }

  Angle Any(Disk disk) {
    const int kind = Between(0, 4);
    if (kind == 0) return Angle::FromDegrees(int64_t{15} * Between(-24, 24));
    if (kind == 1) return *Pythagorean().Plus(Angle::FromDegrees(int64_t{15} * Between(0, 3)));
    return kind == 2 ? Degrees() : NearHinge(disk);
  }

  std::vector<uint8_t> Bytes(size_t count) {
    std::vector<uint8_t> bytes(count);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(engine_());
    return bytes;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace hingerot
