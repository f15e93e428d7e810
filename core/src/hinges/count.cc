// Counting hinges without listing them. Each line that a point crosses is one triple, so the
// triples below a Pythagorean angle can be summed row by row, in integers. Möbius inversion then
// leaves the primary ones. All coordinates here are in half pixels.
#include <algorithm>
#include <atomic>
#include <utility>

#include "core/src/exact/angle_rep.h"
#include "core/src/hinges/page_layout.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {
namespace {

constexpr int64_t kRowsInTask = 256;
// Summing the rows of a disk takes about as long as listing so many hinges for each.
constexpr double kHingesForRow = 16;
// Sums end at a multiple of so many ticks, whose cosine and sine have a denominator of 61 bits.
constexpr int kCoarseBits = 22;

int Mobius(int64_t n) {
  int sign = 1;
  for (int64_t prime = 3; prime * prime <= n; prime += 2) {
    if (n % prime != 0) continue;
    n /= prime;
    if (n % prime == 0) return 0;
    sign = -sign;
  }
  return n > 1 ? -sign : sign;
}

// The points (first, y), (first + 2, y) ... (last, y).
struct Row {
  int64_t y, first, last;

  int64_t size() const { return last < first ? 0 : (last - first) / 2 + 1; }
};

// Sums triples(row) over the rows with y >= 0, counting primary triples only.
template <class Triples>
absl::StatusOr<int64_t> CountPrimary(Disk disk, const Resources& resources, Triples triples) {
  const int32_t odd = Parity(disk.lattice);
  std::atomic<int64_t> total = 0;
  for (int64_t n = 1; n * n <= disk.MaxNorm(); n += 2) {
    const int sign = Mobius(n);
    if (sign == 0) continue;
    const int64_t max_norm = disk.MaxNorm() / (n * n);
    const int64_t rows = (FloorSqrt(max_norm) - odd) / 2 + 1;
    HINGEROT_RETURN_IF_ERROR(ParallelFor(resources, (rows - 1) / kRowsInTask + 1, [&](int64_t i) {
      int64_t sum = 0;
      for (int64_t row = i * kRowsInTask; row < std::min(rows, (i + 1) * kRowsInTask); ++row) {
        const int64_t y = 2 * row + odd;
        const int64_t end = ((FloorSqrt(max_norm - y * y) - odd) & ~1) + odd;
        sum += triples(Row{y, -end, end});
      }
      total += sign * sum;
    }));
  }
  return total.load();
}

// The lines that the points cross on their way right to the x axis. Point (x, y) reaches line x + d
// if 2dx < y² − d², and never just touches it, because the two sides differ modulo 4. So the sum
// takes a term for each d, not for each point. Requires: 0 <= y <= first.
int64_t LinesToAxis(Row row) {
  if (row.size() == 0) return 0;
  const int64_t square = row.y * row.y;
  const auto reach = [&](int64_t x) { return FloorSqrt(x * x + square) - x; };
  const int64_t crossed_by_all = (reach(row.last) + 1) / 2;
  int64_t sum = crossed_by_all * row.size();
  for (int64_t d = 2 * crossed_by_all + 1, most = reach(row.first); d <= most; d += 2) {
    // Below 2^53, a rounded quotient of integers has the floor of the true one.
    const auto quotient =
        static_cast<int64_t>(static_cast<double>(square) / static_cast<double>(d));
    sum += ((quotient - d - 2 * row.first) >> 2) + 1;
  }
  return sum;
}

// In a quarter turn, a point and its three quarter-turn copies together cross every line in reach.
// Points above the diagonal do as their mirror images below it.
int64_t TriplesInQuadrant(Row row) {
  const auto lines = [](Row part) {
    return (part.first + part.last) / 2 * part.size() + 2 * LinesToAxis(part);
  };
  const int64_t below = lines({row.y, row.y + 2, row.last});
  return row.y == 0 ? below : 2 * below + lines({row.y, row.y, std::min(row.y, row.last)});
}

// The sum of floor((slope·i + offset) / divisor) for 0 <= i < count. It counts the lattice points
// under a line, and swapping the axes shrinks the numbers as in Euclid's algorithm.
uint64_t FloorSum(uint64_t count, uint64_t slope, uint64_t offset, uint64_t divisor) {
  for (uint64_t sum = 0;; std::swap(slope, divisor)) {
    sum += count * (count - 1) / 2 * (slope / divisor) + count * (offset / divisor);
    slope %= divisor;
    const auto end = static_cast<unsigned __int128>(slope) * count + offset % divisor;
    if (end < divisor) return sum;
    count = static_cast<uint64_t>(end / divisor);
    offset = static_cast<uint64_t>(end) - count * divisor;
  }
}

// The turn from 0° to 2·atan(t / 2^30), which is below 45°.
class Turn {
 public:
  explicit Turn(int64_t t) : drop_(2 * t * t), sin_(2 * t * kOne), scale_(kOne * kOne + t * t) {}

  // The lines crossed above the center by the points of a row and of its mirror image below. A
  // point that sinks below the axis is counted through its opposite, which rises above it.
  int64_t Triples(Row row) const {
    if (row.y == 0) return Shifts({0, 2, row.last});
    const __int128 at_axis = __int128{row.y} * (scale_ - drop_) / sin_;
    const auto stays_below = static_cast<int64_t>(std::min<__int128>(at_axis, row.last));
    const int64_t rises = stays_below + 2 - ((stays_below ^ row.y) & 1);
    return Shifts({row.y, 2 - rises, row.last}) + Shifts({-row.y, rises, row.last}) +
           2 * LinesToAxis({row.y, rises, row.last});
  }

 private:
  static constexpr int64_t kOne = kQuadrantTicks >> kCoarseBits;

  // How many cells left of their start the points end, in all. No point ends on a line.
  int64_t Shifts(Row row) const {
    const int64_t divisor = 2 * scale_;
    const __int128 offset = __int128{row.first} * drop_ + __int128{row.y} * sin_ + scale_;
    const auto whole = static_cast<int64_t>(offset / divisor) - (offset < 0);
    const auto rest = static_cast<uint64_t>(offset - __int128{whole} * divisor);
    return whole * row.size() +
           static_cast<int64_t>(FloorSum(row.size(), 2 * drop_, rest, divisor));
  }

  int64_t drop_;  // 1 − cos and sin, times scale_.
  int64_t sin_;
  int64_t scale_;
};

absl::StatusOr<int64_t> CountByListing(Disk disk, const Angle& from, const Angle& to,
                                       const Resources& resources) {
  HingeCursor cursor(disk, from, to, resources.pages);
  int64_t count = 0;
  while (const size_t more = cursor.Next().size()) {
    HINGEROT_RETURN_IF_ERROR(resources.Poll());
    count += static_cast<int64_t>(more);
  }
  return count;
}

// The hinges from 0° up to an angle, which is left out: those of so many quadrants, and some more
// or fewer.
struct Rank {
  int64_t quadrants;
  int64_t rest;
};

// Sums from the nearest multiple of 90° to a tick near the angle, and lists the hinges between.
absl::StatusOr<Rank> RankOf(Disk disk, const Angle& angle, const Resources& resources) {
  const Angle within = angle.Normalized().PlusQuarterTurns(-angle.Quadrant());
  const Rotation rotation(within);
  const int64_t cos = rotation.cos_fixed();
  const int64_t sin = rotation.sin_fixed();
  const bool mirrored = sin > cos;
  const Tick tick =
      std::clamp<Tick>(TickOf(std::max(cos, sin), std::min(cos, sin)), 0, kOctantTicks - 1);
  const int64_t t = tick >> kCoarseBits;
  int64_t summed = 0;
  if (t > 0) {
    HINGEROT_ASSIGN_OR_RETURN(summed, CountPrimary(disk, resources, [turn = Turn(t)](Row row) {
                                return turn.Triples(row);
                              }));
  }
  const Angle reached = AngleOfTick(t << kCoarseBits);
  const Angle near = mirrored ? (-reached).PlusQuarterTurns(1) : reached;
  HINGEROT_ASSIGN_OR_RETURN(
      const int64_t listed,
      CountByListing(disk, std::min(near, within), std::max(near, within), resources));
  return Rank{angle.Quadrant() + mirrored,
              (mirrored ? -summed : summed) + (near < within ? listed : -listed)};
}

}  // namespace

absl::StatusOr<uint64_t> CountHinges(Disk disk, const Angle& from, const Angle& to,
                                     const Resources& resources) {
  if (to < from) return CountHinges(disk, -from, -to, resources);
  if (EstimateHinges(disk, DistanceBound(from, to)) <= kHingesForRow * disk.radius) {
    return CountByListing(disk, from, to, resources);
  }
  const mpq_class turns = (to.WholeTurns().rep().degrees - from.WholeTurns().rep().degrees) / 360;
  int64_t quadrants = 4 * turns.get_num().get_si();
  __int128 count = 0;
  if (const int more = to.Quadrant() - from.Quadrant();
      from.PlusQuarterTurns(quadrants + more) == to) {
    quadrants += more;
  } else {
    HINGEROT_ASSIGN_OR_RETURN(const Rank low, RankOf(disk, from, resources));
    HINGEROT_ASSIGN_OR_RETURN(const Rank high, RankOf(disk, to, resources));
    quadrants += high.quadrants - low.quadrants;
    count = high.rest - low.rest;
  }
  if (quadrants != 0) {
    HINGEROT_ASSIGN_OR_RETURN(const int64_t each, CountPrimary(disk, resources, TriplesInQuadrant));
    count += __int128{quadrants} * each;
  }
  if (count <= UINT64_MAX) return static_cast<uint64_t>(count);
  return Blame(absl::OutOfRangeError("the number of hinges exceeds 64 bits"),
               {reasons::kPastLimit});
}

}  // namespace hingerot
