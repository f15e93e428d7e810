// A scene that follows the rotation map of a disk, and so changes at its hinges.
#pragma once

#include <cstddef>
#include <span>

#include "core/src/sweep/scene.h"
#include "hingerot/core/walk.h"

namespace hingerot {

class DiskScene : public Scene {
 public:
  // A move of the map takes at most `writes_per_move` writes.
  DiskScene(Disk disk, size_t cell_bytes, size_t scratch_bytes, size_t writes_per_move);

  // Its radius may exceed kMaxRadius, if the scene is never stepped.
  Disk disk() const { return disk_; }

  // Takes the steps in place, and logs one frame for each.
  virtual void Step(Steps steps, uint8_t* buffer, DeltaLog& log) = 0;

  // An upper bound on the writes that Step logs for one hinge, and for several.
  size_t MostWrites(Triple triple) const {
    const int64_t norm = Norm(Hinge(disk_.lattice, triple).source());
    const int64_t max_norm = disk_.MaxNorm();
    const size_t multiples = 9 * norm > max_norm ? 1 : (FloorSqrt(max_norm / norm) + 1) / 2;
    return 4 * multiples * writes_per_move_;
  }
  size_t MostWrites(std::span<const Triple> hinges) const {
    size_t writes = 0;
    for (const Triple triple : hinges) writes += MostWrites(triple);
    return writes;
  }

  absl::Status Turn(const Angle& from, const Angle& to, uint8_t* buffer, DeltaLog& log,
                    absl::FunctionRef<void()> logged, const Resources& resources) final;
  std::unique_ptr<Stepper> MakeStepper(const Course& course, const Resources& resources) final;

 private:
  Disk disk_;
  size_t writes_per_move_;
};

}  // namespace hingerot
