// Counting hinges without listing them. Each line that a point crosses is one triple, so the
// triples below an angle can be read off its rotation map. Möbius inversion then leaves the
// primary ones.
#include <atomic>

#include "core/src/exact/angle_rep.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {
namespace {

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

// Sums triples(z) over the points z with x > 0 and y >= 0, counting primary triples only.
template <class Triples>
absl::StatusOr<int64_t> CountPrimary(Disk disk, const Resources& resources, Triples triples) {
  const int32_t odd = Parity(disk.lattice);
  std::atomic<int64_t> total = 0;
  for (int64_t n = 1; n * n <= disk.MaxNorm(); n += 2) {
    const int sign = Mobius(n);
    if (sign == 0) continue;
    const int64_t max_norm = disk.MaxNorm() / (n * n);
    const int64_t rows = (FloorSqrt(max_norm) - odd) / 2 + 1;
    HINGEROT_RETURN_IF_ERROR(ParallelFor(resources, rows, [&](int64_t row) {
      int64_t sum = 0;
      for (HalfPoint z{2 - odd, static_cast<int32_t>(2 * row + odd)}; Norm(z) <= max_norm;
           z.x += 2) {
        sum += triples(z);
      }
      total += sign * sum;
    }));
  }
  return total.load();
}

// The x of the rightmost cell that z ever reaches. A point never just touches a line, because
// |z|² and a line's square differ modulo 4.
int32_t Rightmost(HalfPoint z) {
  const int32_t odd = z.x & 1;
  return ((static_cast<int32_t>(FloorSqrt(Norm(z))) + 1 - odd) & ~1) + odd;
}

// The hinges from the last multiple of 90° up to `angle`, which is left out.
absl::StatusOr<int64_t> CountWithinQuadrant(Disk disk, const Angle& angle,
                                            const Resources& resources) {
  if (angle.IsDegrees() && IsMultipleOf(angle.rep().degrees, 90)) return 0;
  const Rotation rotation(angle.PlusQuarterTurns(-angle.Quadrant()));
  // The lines that z, i·z and −i·z have crossed while above the center. −z stays below it.
  return CountPrimary(disk, resources, [&](HalfPoint z) {
    const HalfPoint image = rotation.Map(z);
    const int32_t second =
        rotation.CompareX(z, 0) > 0 ? -rotation.Map(QuarterTurn(z)).x : 2 * Rightmost(z) - image.y;
    return (z.x - image.x + second - z.y) / 2;
  });
}

absl::StatusOr<uint64_t> CountByListing(Disk disk, const Angle& from, const Angle& to,
                                        const Resources& resources) {
  HingeCursor cursor(disk, from, to, resources.pages);
  uint64_t count = 0;
  while (const size_t more = cursor.Next().size()) {
    HINGEROT_RETURN_IF_ERROR(resources.Poll());
    count += more;
  }
  return count;
}

}  // namespace

absl::StatusOr<uint64_t> CountHinges(Disk disk, const Angle& from, const Angle& to,
                                     const Resources& resources) {
  if (to < from) return CountHinges(disk, -from, -to, resources);
  if (EstimateHinges(disk, DistanceBound(from, to)) * 4 <= 1.0 * disk.radius * disk.radius) {
    return CountByListing(disk, from, to, resources);
  }
  const mpq_class turns = (to.WholeTurns().rep().degrees - from.WholeTurns().rep().degrees) / 360;
  const int64_t quarters = 4 * turns.get_num().get_si() + to.Quadrant() - from.Quadrant();
  __int128 count = 0;
  if (quarters != 0) {
    HINGEROT_ASSIGN_OR_RETURN(
        const int64_t in_quadrant,
        CountPrimary(disk, resources, [](HalfPoint z) { return Rightmost(z); }));
    count = __int128{quarters} * in_quadrant;
  }
  if (from.PlusQuarterTurns(quarters) != to) {
    HINGEROT_ASSIGN_OR_RETURN(const int64_t before, CountWithinQuadrant(disk, from, resources));
    HINGEROT_ASSIGN_OR_RETURN(const int64_t after, CountWithinQuadrant(disk, to, resources));
    count += after - before;
  }
  if (count > UINT64_MAX) {
    return Blame(absl::OutOfRangeError("the number of hinges exceeds 64 bits"),
                 {reasons::kPastLimit});
  }
  return static_cast<uint64_t>(count);
}

}  // namespace hingerot
