// Something with a value in each cell at every angle, which can be both redrawn and stepped: a
// picture in any mode, or a rotation map.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/src/sweep/course.h"
#include "core/src/sweep/delta_log.h"
#include "core/src/sweep/frame_buffer.h"

namespace hingerot {

// Takes a scene through the frames past its hinges, many at a time.
class Stepper {
 public:
  virtual ~Stepper() = default;

  // Steps `buffer` through up to `most` frames, within Batch::kMaxBytes unless it is a single one,
  // and logs them in an empty log. It stops after a frame whose delta is no smaller than the frame
  // itself, and then returns true; that delta is not to be used.
  virtual absl::StatusOr<bool> Advance(uint64_t most, FrameBuffer& buffer, DeltaLog& log) = 0;

  // Gives `batch` the angles or hinges of batch.frames frames of the last Advance, from `first` on,
  // and the position after them but for its `done`. Requires: they leave out at most its last.
  virtual void Name(size_t first, Batch& batch) const = 0;
};

class Scene {
 public:
  struct Shape {
    size_t cell_bytes;
    size_t scratch_bytes;  // Memory that it takes besides the buffer and the log, at most.
    size_t piece_writes;   // The most writes that it logs at once, where those pass a batch's size.
  };

  explicit Scene(const Shape& shape) : shape_(shape) {}
  virtual ~Scene() = default;

  const Shape& shape() const { return shape_; }

  // Fills a buffer that has the course's cells.
  virtual absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                            const Resources& resources) = 0;

  // Takes `buffer` from one angle's frame to another's, in place. It logs the writes in pieces, as
  // frames, and calls `logged` after each, which may empty the log.
  virtual absl::Status Turn(const Angle& from, const Angle& to, uint8_t* buffer, DeltaLog& log,
                            absl::FunctionRef<void()> logged, const Resources& resources) = 0;

  // Starts from the frame at course.start. This scene and `resources` must outlive the result.
  virtual std::unique_ptr<Stepper> MakeStepper(const Course& course,
                                               const Resources& resources) = 0;

 private:
  Shape shape_;
};

// `image` must outlive these.
std::unique_ptr<Scene> MakeFilledScene(std::span<const uint8_t> image, const Course& course);
std::unique_ptr<Scene> MakeLayersScene(std::span<const uint8_t> image, const Course& course);
std::unique_ptr<Scene> MakeShearScene(std::span<const uint8_t> image, const Course& course);

// Each cell is a point of the disk, and holds the x and y of its image as two int16.
std::unique_ptr<Scene> MakeMapScene(const Course& course);

}  // namespace hingerot
