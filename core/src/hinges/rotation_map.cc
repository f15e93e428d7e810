#include "hingerot/core/rotation_map.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "hingerot/core/allocate.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {
namespace {

constexpr int32_t Pack(HalfPoint w) { return w.x + 65536 * w.y; }
constexpr HalfPoint Unpack(int32_t packed) {
  const int32_t x = static_cast<int16_t>(packed);
  return {x, (packed - x) >> 16};
}

// Requires: x, y >= 0.
constexpr int32_t Slot(Disk disk, int32_t x, int32_t y) {
  return (y >> 1) * (disk.radius + 1) + (x >> 1);
}

// Whether z = n·source for an odd, positive n.
bool IsOddMultiple(HalfPoint z, HalfPoint source) {
  if (int64_t{z.x} * source.y != int64_t{z.y} * source.x) return false;
  const int64_t dot = int64_t{z.x} * source.x + int64_t{z.y} * source.y;
  return dot % (2 * Norm(source)) == Norm(source);
}

}  // namespace

absl::Status ValidateMapRadius(int64_t radius) {
  if (radius >= 1 && radius <= kMaxMapRadius) return absl::OkStatus();
  return Blame(absl::OutOfRangeError(absl::StrCat("the radius of a whole map must be from 1 to ",
                                                  kMaxMapRadius, ", not ", radius)),
               {reasons::kPastLimit, "radius"});
}

DiskRows::DiskRows(Disk disk) {
  const int32_t odd = Parity(disk.lattice);
  for (int32_t q = disk.radius - odd; q >= -disk.radius; --q) {
    const int64_t y = 2 * q + odd;
    const auto last = static_cast<int32_t>((FloorSqrt(disk.MaxNorm() - y * y) - odd) / 2);
    rows_.push_back({{-last - odd, q}, 2 * last + 1 + odd, size_});
    size_ += rows_.back().length;
  }
}

Point DiskRows::operator[](size_t index) const {
  const Row& row = *std::partition_point(rows_.begin(), rows_.end(),
                                         [&](const Row& r) { return r.start + r.length <= index; });
  return {row.first.x + static_cast<int32_t>(index - row.start), row.first.y};
}

RotationMap::RotationMap(Disk disk, const Angle& angle)
    : disk_(disk), angle_(angle), on_(HingeAt(disk, angle)) {
  const size_t slots = Slot(disk, 0, 2 * disk.radius + 2);
  quadrant_.reserve(slots);
  PreferHugePages(quadrant_.data(), slots * sizeof(int32_t));
  quadrant_.resize(slots);
}

absl::StatusOr<RotationMap> RotationMap::Create(Disk disk, const Angle& angle,
                                                const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(ValidateMapRadius(disk.radius));
  RotationMap map(disk, angle);
  const Rotation rotation(map.on_ ? Angle::FromHinge(*map.on_, Side::kBefore) : angle);
  const int32_t odd = Parity(disk.lattice);
  HINGEROT_RETURN_IF_ERROR(ParallelFor(resources, disk.radius, [&](int64_t row) {
    for (HalfPoint z{2 - odd, static_cast<int32_t>(2 * row + odd)}; disk.Contains(z); z.x += 2) {
      map.quadrant_[Slot(disk, z.x, z.y)] = Pack(rotation.Map(z));
    }
  }));
  return map;
}

HalfPoint RotationMap::operator()(HalfPoint z) const {
  if (z == HalfPoint{}) return z;
  int quarters = 0;
  HalfPoint stored = z;
  for (; stored.x <= 0 || stored.y < 0; ++quarters) stored = {stored.y, -stored.x};
  HalfPoint w = Unpack(quadrant_[Slot(disk_, stored.x, stored.y)]);
  for (; quarters > 0; --quarters) w = QuarterTurn(w);
  if (on_) {
    // Exactly on the hinge, the points that move right and up have moved.
    if (IsOddMultiple({-z.x, -z.y}, on_->source())) w.x += 2;
    if (IsOddMultiple(QuarterTurn(z), on_->source())) w.y += 2;
  }
  return w;
}

void RotationMap::Cross(std::span<const Triple> hinges, int32_t heading) {
  const Disk disk = disk_;
  int32_t* const quadrant = quadrant_.data();
  const auto max_norm = static_cast<uint32_t>(disk.MaxNorm());
  // Each move waits here for a while, so that a large map's cache misses overlap.
  struct Pending {
    int32_t* slot;
    int32_t move;
  };
  std::array<Pending, 32> pending;
  pending.fill({quadrant, 0});
  size_t next = 0;
  for (const Triple triple : hinges) {
    // Of the four points i^j·z, the stored one is z or −z if `swap` is 0, and ±i·z if it is -1.
    // Masks stand in for branches, which would be mispredicted half of the time.
    const HalfPoint z = Hinge(disk.lattice, triple).source();
    const int32_t swap = (z.x * z.y - (z.x == 0)) >> 31;
    const int32_t difference = (std::abs(z.x) ^ std::abs(z.y)) & swap;
    const int32_t x = std::abs(z.x) ^ difference;
    const int32_t y = std::abs(z.y) ^ difference;
    const int32_t sign = ((swap & z.y) | (~swap & -z.x)) >> 31 | 1;
    const int32_t move = sign * heading * (2 + (swap & (Pack({0, 2}) - 2)));
    int32_t* const slot = &quadrant[Slot(disk, x, y)];
    __builtin_prefetch(slot, 1);
    Pending& oldest = pending[next++ % pending.size()];
    *oldest.slot += oldest.move;
    oldest = {slot, move};
    const uint64_t norm = x * x + y * y;
    for (int32_t n = 3; norm * n * n <= max_norm; n += 2)
      quadrant[Slot(disk, n * x, n * y)] += move;
  }
  for (const Pending& last : pending) *last.slot += last.move;
}

absl::Status RotationMap::TurnTo(const Angle& angle, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(ValidateRange(angle_, angle));
  const auto take = [&](Steps steps) {
    const int32_t heading = (steps.to == Side::kAfter) - (steps.from == Side::kAfter);
    if (heading != 0) Cross(steps.hinges, heading);
  };
  HINGEROT_RETURN_IF_ERROR(ForEachStep(disk_, angle_, angle, take, resources));
  angle_ = angle;
  on_ = HingeAt(disk_, angle);
  return absl::OkStatus();
}

}  // namespace hingerot
