// The rotations that a search covers.
#pragma once

#include <algorithm>
#include <optional>

#include "absl/status/statusor.h"
#include "hingerot/core/align.h"

namespace hingerot::align {

// One rotation map: exactly on a hinge, or the interval after it.
struct Place {
  Hinge hinge;
  Side side;
  friend bool operator==(Place, Place) = default;
};

// Another side of the same hinge, in the same turn. Requires: `angle` is written as a hinge.
Angle WithSide(const Angle& angle, Side side);

// The angles from `low` counter-clockwise to `high`, which is at most a turn further.
struct Arc {
  Angle low;
  Angle high;
  bool includes_low = false;
  bool includes_high = false;

  // Up to whole turns.
  bool Contains(const Angle& angle) const;
};

// Sectors `first` to `last`, both included. A hinge belongs to the sector that SectorAt gives for
// its degrees, and so does the interval after it.
struct Sectors {
  int32_t first;
  int32_t last;
};

// A range in rising order, moved by whole turns so that it starts in [0°, 360°).
class Range {
 public:
  // Far more than the error of an angle in degrees.
  static constexpr double kMarginDegrees = 1e-10;

  static absl::StatusOr<Range> Create(const Angle& from, const std::optional<Angle>& to);

  const Arc& arc() const { return arc_; }
  bool is_full_turn() const { return is_full_turn_; }
  double low_degrees() const { return low_degrees_; }
  double degrees() const { return degrees_; }
  // The whole turns that the range was moved back by.
  double offset_degrees() const { return offset_degrees_; }

  // The first and last rotation maps in the range, each as a hinge or the instant after one.
  Angle First(Disk disk) const;
  Angle Last(Disk disk) const;

  int32_t SectorAt(double degrees) const {
    const double sector = (degrees - low_degrees_) / degrees_ * kAlignSectors;
    return static_cast<int32_t>(std::clamp(sector, 0.0, kAlignSectors - 1.0));
  }

  // Exact angles that lie just outside a sector, by at least the margin.
  Angle BeforeSector(int32_t sector) const { return NearStartOf(sector, -2); }
  Angle AfterSector(int32_t sector) const { return NearStartOf(sector + 1, 2); }

 private:
  Range() = default;
  Angle NearStartOf(int32_t sector, int margins) const;

  Arc arc_;
  bool is_full_turn_ = false;
  double low_degrees_ = 0;
  double degrees_ = 0;
  double offset_degrees_ = 0;
};

}  // namespace hingerot::align
