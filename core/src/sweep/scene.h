// Something with a value in each cell at every angle, which can be both redrawn and stepped: a
// picture in either mode, or a rotation map.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "core/src/sweep/delta_log.h"
#include "hingerot/core/picture.h"
#include "hingerot/core/walk.h"

namespace hingerot {

class Scene {
 public:
  struct Shape {
    Disk disk;     // Whose hinges change the scene. Its radius may exceed kMaxRadius.
    size_t cells;  // In a frame.
    size_t cell_bytes;
    size_t scratch_bytes;    // Memory that Draw takes besides the buffer, at most.
    size_t writes_per_move;  // At most.

    size_t frame_bytes() const { return cells * cell_bytes; }
  };

  explicit Scene(const Shape& shape) : shape_(shape) {}
  virtual ~Scene() = default;

  const Shape& shape() const { return shape_; }

  // Fills a buffer of frame_bytes().
  virtual absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                            const Resources& resources) = 0;

  // Takes the steps in place, and logs one frame for each.
  virtual void Step(Steps steps, uint8_t* buffer, DeltaLog& log) = 0;

  // An upper bound on the writes that Step logs for one hinge, and for several.
  size_t MostWrites(Triple triple) const {
    const int64_t norm = Norm(Hinge(shape_.disk.lattice, triple).source());
    const int64_t max_norm = shape_.disk.MaxNorm();
    const size_t multiples = 9 * norm > max_norm ? 1 : (FloorSqrt(max_norm / norm) + 1) / 2;
    return 4 * multiples * shape_.writes_per_move;
  }
  size_t MostWrites(std::span<const Triple> hinges) const {
    size_t writes = 0;
    for (const Triple triple : hinges) writes += MostWrites(triple);
    return writes;
  }

 private:
  Shape shape_;
};

// `image` must outlive these.
std::unique_ptr<Scene> MakeFilledScene(std::span<const uint8_t> image, const PicturePlan& plan);
std::unique_ptr<Scene> MakeLayersScene(std::span<const uint8_t> image, const PicturePlan& plan);

// Each cell is a point of the disk, and holds the x and y of its image as two int16.
std::unique_ptr<Scene> MakeMapScene(Disk disk);

}  // namespace hingerot
