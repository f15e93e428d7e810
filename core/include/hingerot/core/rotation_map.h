// The paper's Algorithm 1: a rotation map that is kept up to date hinge by hinge.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/resources.h"
#include "hingerot/core/walk.h"

namespace hingerot {

// Up to this radius, images counted in half pixels fit 16 bits.
inline constexpr int32_t kMaxMapRadius = 16000;

// OUT_OF_RANGE unless 1 <= radius <= kMaxMapRadius.
absl::Status ValidateMapRadius(int64_t radius);

// Numbers the points of a disk: top row first, left to right.
class DiskRows {
 public:
  struct Row {
    Point first;
    int32_t length;
    size_t start;  // The number of its first point.
  };

  explicit DiskRows(Disk disk);

  const std::vector<Row>& rows() const { return rows_; }
  size_t size() const { return size_; }

  // Requires: z is in the disk.
  size_t IndexOf(Point z) const {
    const Row& row = rows_[rows_.front().first.y - z.y];
    return row.start + (z.x - row.first.x);
  }
  // Requires: index < size().
  Point operator[](size_t index) const;

 private:
  std::vector<Row> rows_;
  size_t size_ = 0;
};

// z → [z·e^(iα)] on a disk. Between hinges R(iz) = i·R(z), so it stores one quadrant: 4·radius²
// bytes. Not thread-safe, except for concurrent calls of const members.
class RotationMap {
 public:
  // The map at any angle, computed directly.
  static absl::StatusOr<RotationMap> Create(Disk disk, const Angle& angle,
                                            const Resources& resources = {});

  Disk disk() const { return disk_; }
  const Angle& angle() const { return angle_; }

  // Requires: z is in the disk.
  HalfPoint operator()(HalfPoint z) const;

  // Steps through every hinge on the way to `angle`, forwards or backwards, in a few nanoseconds
  // each. For a turn of more than about 1/radius radians, Create is faster. After CANCELLED the
  // map is unspecified.
  absl::Status TurnTo(const Angle& angle, const Resources& resources = {});

 private:
  RotationMap(Disk disk, const Angle& angle);
  void Cross(std::span<const Triple> hinges, int32_t heading);

  Disk disk_;
  Angle angle_;
  // The images of the points with x > 0 and y >= 0, each as x + 65536·y in half pixels. On a
  // hinge they are those just before it, and operator() adds the moves that are half done.
  std::vector<int32_t> quadrant_;
  std::optional<Hinge> on_;
};

}  // namespace hingerot
