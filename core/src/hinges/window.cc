// In half pixels, triple (P, Q, K) has its hinge in a window exactly when P + Qi lies right of
// line K at the window's low end and left of it at the high end. Both conditions are linear in
// (P, Q, K), so the triples are the integer points of a thin wedge. In a basis that is reduced for
// the wedge's shape they lie on few lines. Doubles choose the basis and propose a little too much
// of each line; integers decide where it really starts and ends.
#include "core/src/hinges/window.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/src/exact/angle_rep.h"
#include "core/src/hinges/reduce.h"

namespace hingerot {
namespace {

// A basis is walked only if its Defect is at most this. The ends of every proposed range then err
// by less than 2^-47·kMaxDefect² of the wedge's size, as docs/algorithm.md derives, and each range
// is widened by eight times that.
constexpr double kMaxDefect = 0x1p10;
constexpr double kSlack = 0x1p-44 * kMaxDefect * kMaxDefect;

// One end of a window. Sums wrap around, and are exact whenever the true result fits.
class Edge {
 public:
  using Wrapping = unsigned __int128;

  explicit Edge(Tick t)
      : cos_(kOne - __int128{t} * t),
        sin_(__int128{t} * 2 * kQuadrantTicks),
        scale_(kOne + __int128{t} * t) {}

  // How far right of line K the point P + Qi lies at this angle, times scale().
  Wrapping Offset(const Integers& v) const {
    return Wrapping(cos_) * v[0] - Wrapping(sin_) * v[1] - Wrapping(scale_) * v[2];
  }
  // The last half pixel at or left of a point at this angle.
  int64_t Floor(HalfPoint z) const {
    const __int128 x = cos_ * z.x - sin_ * z.y;
    return static_cast<int64_t>(x / scale_) - (x % scale_ < 0);
  }
  // Whether the Offset is sure to fit. The doubles err by less than 2^15.
  bool Fits(const Integers& v) const {
    const Reals real = {static_cast<double>(v[0]), static_cast<double>(v[1]),
                        static_cast<double>(v[2])};
    return std::abs(Dot(real, {cos(), -sin(), -1})) < 0x1p21;
  }
  double scale() const { return static_cast<double>(scale_); }
  double cos() const { return static_cast<double>(cos_) / scale(); }
  double sin() const { return static_cast<double>(sin_) / scale(); }

 private:
  static constexpr __int128 kOne = __int128{kQuadrantTicks} * kQuadrantTicks;
  __int128 cos_, sin_, scale_;
};

// A range of one coefficient.
struct Span {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void Include(double x) { low = std::min(low, x), high = std::max(high, x); }
  // Keeps the n with at + n / inverse_slope >= -kSlack.
  void Keep(double at, double inverse_slope) {
    const double bound = -(at + kSlack) * inverse_slope;
    if (inverse_slope > 0) {
      low = std::max(low, bound);
    } else {
      high = std::min(high, bound);
    }
  }
  // The first and last integers of the given parity inside; first > last if there are none.
  std::pair<int64_t, int64_t> WithParity(int parity) const {
    if (low > high) return {1, 0};
    auto first = static_cast<int64_t>(low);
    auto last = static_cast<int64_t>(high);
    first += static_cast<double>(first) < low;
    last -= static_cast<double>(last) > high;
    return {first + ((first ^ parity) & 1), last - ((last ^ parity) & 1)};
  }
};

// The wedge of one window. Its coordinates are x = K / M, where M is the disk's radius in half
// pixels, and the distances `early` and `late` from line K at the window's two ends, over the
// longest distance that a point travels. It lies in the prism |x| <= 1, early >= 0, late >= 0,
// early + late <= 1.
class Wedge {
 public:
  Wedge(Disk disk, Window window) : disk_(disk) {
    const Edge low(window.low);
    const Edge high(window.high);
    const double m = 2.0 * disk.radius;
    const double travel = m * 2 * static_cast<double>(window.high - window.low) *
                          static_cast<double>(kQuadrantTicks) /
                          std::sqrt(low.scale() * high.scale());
    const double cos = low.cos();
    const double sin = low.sin();
    std::array<Scaled, 3> basis = {Scaled{{1, 0, 0}, {0, sin / m, cos / travel}},
                                   Scaled{{0, 1, 0}, {0, cos / m, -sin / travel}},
                                   Scaled{{0, 0, 1}, {0.5 / m, 0, -1 / travel}}};
    Reduce(basis);
    for (int i = 0; i < 3; ++i) {
      basis_[i] = basis[i].v;
      is_sound_ = is_sound_ && low.Fits(basis_[i]) && high.Fits(basis_[i]);
      early_[i] = low.Offset(basis_[i]);
      late_[i] = -high.Offset(basis_[i]);
      place_[i] = {static_cast<double>(basis_[i][2]) / m,
                   static_cast<double>(static_cast<__int128>(early_[i])) / (low.scale() * travel),
                   static_cast<double>(static_cast<__int128>(late_[i])) / (high.scale() * travel)};
    }
    // The lattice's own cell has a volume of 0.89 to 1 in this unit, and a basis that left points
    // out would span a multiple of that.
    is_sound_ = is_sound_ && Defect(place_) <= kMaxDefect && Volume(place_) * m * m * travel < 1.5;
    FindParities();
    FindCorners();
  }

  // Whether the basis has all that Walk's error bounds assume.
  bool is_sound() const { return is_sound_; }

  bool Walk(absl::FunctionRef<bool(const TripleRun&)> visit) const {
    const auto inverse = [](double slope) { return slope == 0 ? 0x1p200 : 1 / slope; };
    const Reals inverse_slopes = {inverse(place_[0][1]), inverse(place_[0][2]),
                                  inverse(-place_[0][1] - place_[0][2])};
    const auto [first2, last2] = extent_[2].WithParity(parity_[2]);
    for (int64_t n2 = first2; n2 <= last2; n2 += 2) {
      const auto [first1, last1] = Slice(static_cast<double>(n2)).WithParity(parity_[1]);
      for (int64_t n1 = first1; n1 <= last1; n1 += 2) {
        const double early = n1 * place_[1][1] + n2 * place_[2][1];
        const double late = n1 * place_[1][2] + n2 * place_[2][2];
        Span line = extent_[0];
        line.Keep(early, inverse_slopes[0]);
        line.Keep(late, inverse_slopes[1]);
        line.Keep(1 - early - late, inverse_slopes[2]);
        if (line.low <= line.high && !WalkLine(n1, n2, line, visit)) return false;
      }
    }
    return true;
  }

 private:
  // P and Q have the lattice's parity and K the other, which fixes that of each coefficient.
  void FindParities() {
    const int odd = Parity(disk_.lattice);
    for (int bits = 1; bits < 8; ++bits) {
      parity_ = {bits & 1, bits >> 1 & 1, bits >> 2};
      const Integers v = Combine(parity_[0], parity_[1], parity_[2]);
      if ((v[0] & 1) == odd && (v[1] & 1) == odd && (v[2] & 1) != odd) return;
    }
  }

  // The prism's six corners, as coefficients of the basis.
  void FindCorners() {
    for (int i = 0; i < 3; ++i) {
      const Reals row = Cross(place_[(i + 1) % 3], place_[(i + 2) % 3]);
      const double scale = 1 / Dot(row, place_[i]);
      for (int j = 0; j < 6; ++j) {
        corners_[j][i] = ((j < 3 ? row[0] : -row[0]) + (j % 3 == 0 ? 0 : row[j % 3])) * scale;
        extent_[i].Include(corners_[j][i]);
      }
      slack_[i] = kSlack * (extent_[i].high - extent_[i].low);
      extent_[i] = {extent_[i].low - slack_[i], extent_[i].high + slack_[i]};
    }
  }

  // The range of coefficient 1 where the prism's edges meet the slab around one plane.
  Span Slice(double n2) const {
    static constexpr int kEdges[9][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5},
                                         {5, 3}, {0, 3}, {1, 4}, {2, 5}};
    Span span;
    for (const auto& edge : kEdges) {
      const Reals* a = &corners_[edge[0]];
      const Reals* b = &corners_[edge[1]];
      if ((*a)[2] > (*b)[2]) std::swap(a, b);
      const double rise = (*b)[2] - (*a)[2];
      const double enter = n2 - slack_[2] - (*a)[2];
      const double leave = n2 + slack_[2] - (*a)[2];
      if (enter > rise || leave < 0) continue;
      const double run = (*b)[1] - (*a)[1];
      span.Include((*a)[1] + (enter <= 0 ? 0 : run * enter / rise));
      span.Include((*a)[1] + (leave >= rise ? run : run * leave / rise));
    }
    return {span.low - slack_[1], span.high + slack_[1]};
  }

  Integers Combine(int64_t n0, int64_t n1, int64_t n2) const {
    Integers v;
    for (int i = 0; i < 3; ++i) v[i] = n0 * basis_[0][i] + n1 * basis_[1][i] + n2 * basis_[2][i];
    return v;
  }

  // Keeps the part of a line that can be inside the disk, widened by 1/16.
  void ClipToDisk(const Integers& origin, Span& line) const {
    const Integers& step = basis_[0];
    const auto length = static_cast<double>(step[0] * step[0] + step[1] * step[1]);
    if (length == 0) return;
    const auto along = static_cast<double>(origin[0] * step[0] + origin[1] * step[1]);
    const auto across = static_cast<double>(origin[0] * step[1] - origin[1] * step[0]);
    // The difference errs by at most 2^-17·length, and so its root by 2^-8·√length.
    const double half = std::sqrt(std::max(0.0, disk_.MaxNorm() * length - across * across));
    const double scale = 1 / length;
    line.low = std::max(line.low, (-along - half) * scale - 0.0625);
    line.high = std::min(line.high, (-along + half) * scale + 0.0625);
  }

  bool WalkLine(int64_t n1, int64_t n2, Span line,
                absl::FunctionRef<bool(const TripleRun&)> visit) const {
    const Integers origin = Combine(0, n1, n2);
    ClipToDisk(origin, line);
    const auto ends = line.WithParity(parity_[0]);
    int64_t first = ends.first;
    int64_t last = ends.second;
    const Integers& step = basis_[0];
    const Edge::Wrapping early = early_[1] * n1 + early_[2] * n2;
    const Edge::Wrapping late = late_[1] * n1 + late_[2] * n2;
    const auto inside = [&](int64_t n) {
      const int64_t x = origin[0] + n * step[0];
      const int64_t y = origin[1] + n * step[1];
      return x * x + y * y <= disk_.MaxNorm() && static_cast<__int128>(early + early_[0] * n) > 0 &&
             static_cast<__int128>(late + late_[0] * n) > 0;
    };
    // The wedge and the disk are convex, so all that lies between two inside points is inside.
    while (first <= last && !inside(first)) first += 2;
    while (first < last && !inside(last)) last -= 2;
    if (first > last) return true;
    const auto at = [&](int i) { return static_cast<int32_t>((origin[i] + first * step[i]) >> 1); };
    const auto by = [&](int i) { return static_cast<int32_t>(step[i]); };
    return visit({{at(0), at(1), at(2)},
                  {by(0), by(1), by(2)},
                  static_cast<int32_t>((last - first) / 2 + 1)});
  }

  Disk disk_;
  bool is_sound_ = true;
  std::array<Integers, 3> basis_;
  std::array<Edge::Wrapping, 3> early_;  // Of each basis vector, exactly but unscaled.
  std::array<Edge::Wrapping, 3> late_;
  std::array<Reals, 3> place_;  // Of each basis vector: x, early, late.
  std::array<int, 3> parity_;
  std::array<Reals, 6> corners_;
  std::array<Span, 3> extent_;
  Reals slack_;
};

}  // namespace

Angle AngleOfTick(Tick tick) {
  const mpz_class one = kQuadrantTicks;
  const mpz_class t = tick;
  return PythagoreanAngle(one * one - t * t, 2 * one * t, one * one + t * t);
}

Tick WindowTicksFor(Disk disk, int64_t hinges) {
  // A turn has 3.98·m³ hinges, which makes about 1.2·m³ for each unit of tan(α/2).
  const __int128 cube = int64_t{disk.radius} * disk.radius * disk.radius;
  const __int128 ticks = __int128{kQuadrantTicks} * hinges * 5 / (6 * cube);
  return static_cast<Tick>(std::clamp<__int128>(ticks, kMinWindowTicks, MaxWindowTicks(disk)));
}

bool ForEachTripleRun(Disk disk, Window window, absl::FunctionRef<bool(const TripleRun&)> visit) {
  const Wedge wedge(disk, window);
  return wedge.is_sound() ? wedge.Walk(visit) : ForEachTripleByScan(disk, window, visit);
}

bool ForEachTripleByScan(Disk disk, Window window,
                         absl::FunctionRef<bool(const TripleRun&)> visit) {
  const Edge low(window.low);
  const Edge high(window.high);
  const int32_t odd = Parity(disk.lattice);
  for (int32_t p = -disk.radius; p <= disk.radius; ++p) {
    for (int32_t q = -disk.radius; q <= disk.radius; ++q) {
      const HalfPoint z = ToHalfPixels({p, q}, disk.lattice);
      if (!disk.Contains(z)) continue;
      const auto k = static_cast<int32_t>((low.Floor(z) - 1 + odd) >> 1);
      if (high.Floor(z) < 2 * k + 1 - odd && !visit({{p, q, k}, {}, 1})) return false;
    }
  }
  return true;
}

}  // namespace hingerot
