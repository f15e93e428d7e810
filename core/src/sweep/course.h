// Which frames a sweep has, and where it goes on from. Nothing here reads or holds a pixel.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/src/sweep/timeline.h"
#include "hingerot/core/sweep.h"

namespace hingerot {

// What changes the frames.
enum class HingeKind : uint8_t {
  kDisk,   // The hinges of info.disk. See HingeFrames.
  kShear,  // The shear hinges. See ShearFrames.
};

struct FrameCount {
  double frames;
  bool is_estimate;
};

struct Course {
  // These check a request as Sweep's functions of the same names do. The image's pixels may be
  // absent. RESOURCE_EXHAUSTED if a frame would have more than `most_cells` cells.
  static absl::StatusOr<Course> OfPictures(const ImageView& image, const PictureOptions& picture,
                                           const Schedule& schedule, const SweepOptions& options,
                                           uint64_t most_cells);
  static absl::StatusOr<Course> OfMaps(Disk disk, const Schedule& schedule,
                                       const SweepOptions& options);

  // Whether the frame with this index comes from a hinge. If not, it is at line.angles[index].
  bool IsPastHinge(uint64_t index) const { return line.every_hinge && index > 0; }

  Timeline line;
  HingeKind hinges = HingeKind::kDisk;
  size_t cells = 0;  // In a frame.
  Sweep::Info info;  // All but memory_bytes.
  Position position = {};
  Angle start = {};  // Where the hinges go on from: the first angle, or that of `position`.
};

}  // namespace hingerot
