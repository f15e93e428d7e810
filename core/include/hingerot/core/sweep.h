// The engine behind the streams: a picture or a rotation map at a series of angles, as key frames
// and deltas. It chooses between stepping and redrawing; the frames are the same either way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"
#include "hingerot/core/schedule.h"

namespace hingerot {

// How evenly spaced frames are made. Every-hinge frames are always stepped.
enum class Route : uint8_t { kFaster, kStep, kRedraw };

struct SweepOptions {
  BoundedAngle start = {};  // The angle that the schedule's angles are added to.
  Position position = {};   // Where to go on from. The next frame is a key frame.
  bool key_frames_only = false;
  Route route = Route::kFaster;
  Resources resources = {};
};

// One key frame, or deltas for one or more frames. Its spans last until the next Sweep::Next.
struct Batch {
  // Deltas for several frames stay under this many bytes, counting 17 for each frame, or 8 and
  // the text of its angle.
  static constexpr size_t kMaxBytes = size_t{512} << 10;

  uint64_t first_index = 0;
  size_t frames = 0;

  // If `key`, the whole frame and its owner. Whoever keeps the owner may go on reading the frame:
  // the sweep then continues in another buffer.
  bool key = false;
  std::span<const uint8_t> frame;
  std::shared_ptr<const void> owner;

  // Otherwise, write i stores the i-th value in cells[i], and frame j ends after ends[j] writes.
  std::span<const uint32_t> cells;
  std::span<const uint8_t> values;
  std::span<const uint32_t> ends;

  // The angle of a single frame, or else the hinge and side of each, or else, past shear hinges,
  // the angle of each: a short decimal number of degrees at which the picture is that frame.
  std::optional<Angle> angle;
  std::span<const Triple> hinges;
  std::span<const Side> sides;
  std::span<const Angle> angles;

  Position position;  // Just after this batch.
};

// Not thread-safe. Making one allocates little; the buffers come with the first Next.
class Sweep {
 public:
  // The pixels of `image`, and picture.wide_fill, must outlive the sweep.
  static absl::StatusOr<Sweep> OfPictures(const ImageView& image, const PictureOptions& picture,
                                          const Schedule& schedule,
                                          const SweepOptions& options = {});
  // A frame holds, for each point of DiskRows(disk), the x and y of its image as two int16.
  static absl::StatusOr<Sweep> OfMaps(Disk disk, const Schedule& schedule,
                                      const SweepOptions& options = {});
  Sweep(Sweep&&) noexcept;
  Sweep& operator=(Sweep&&) noexcept;
  ~Sweep();

  struct Info {
    std::optional<PicturePlan> picture;  // Absent for maps.
    Disk disk;                           // Whose hinges change the frames.
    uint64_t frames = 0;
    bool frames_is_estimate = false;
    double error_bound_degrees = 0;  // On the distance of the frames' angles from those asked for.
    bool steps = false;              // Whether frames after the first are stepped.
    uint64_t memory_bytes = 0;       // The most that the sweep will hold.
  };
  const Info& info() const;

  // The next frames, as a key frame or as deltas, whichever is smaller. No frames at the end.
  absl::StatusOr<Batch> Next();

 private:
  class Engine;
  explicit Sweep(std::unique_ptr<Engine> engine);
  std::unique_ptr<Engine> engine_;
};

}  // namespace hingerot
