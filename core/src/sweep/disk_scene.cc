#include "core/src/sweep/disk_scene.h"

#include <algorithm>
#include <vector>

#include "core/src/sweep/hinge_frames.h"

namespace hingerot {
namespace {

// A frame's end, hinge and side.
constexpr size_t kFrameBytes = sizeof(uint32_t) + sizeof(Triple) + sizeof(Side);

class DiskStepper final : public Stepper {
 public:
  DiskStepper(DiskScene& scene, const Course& course, PageSource* pages)
      : scene_(scene),
        frames_(course, pages),
        frame_bytes_(course.cells * scene.shape().cell_bytes) {}

  absl::StatusOr<bool> Advance(uint64_t most, FrameBuffer& buffer, DeltaLog& log) override {
    uint8_t* const frame = buffer.Writable();
    hinges_.clear();
    sides_.clear();
    while (log.frames() < most) {
      Steps steps = frames_.Peek(most - log.frames());
      const size_t count = Fitting(steps.hinges, log);
      if (count == 0) break;

      steps.hinges = steps.hinges.first(count);
      scene_.Step(steps, frame, log);
      hinges_.insert(hinges_.end(), steps.hinges.begin(), steps.hinges.end());
      sides_.resize(hinges_.size(), steps.to);
      earlier_ = count > 1 ? frames_.After(count - 2) : last_;
      last_ = frames_.After(count - 1);
      frames_.Take(count);
      if (log.last_frame_bytes() >= frame_bytes_) return true;
    }
    return false;
  }

  void Name(size_t first, Batch& batch) const override {
    batch.hinges = std::span(hinges_).subspan(first, batch.frames);
    batch.sides = std::span(sides_).subspan(first, batch.frames);
    batch.position = first + batch.frames == hinges_.size() ? last_ : earlier_;
  }

 private:
  // How many of `hinges` fit the rest of the batch.
  size_t Fitting(std::span<const Triple> hinges, const DeltaLog& log) const {
    size_t bytes = log.bytes() + log.frames() * kFrameBytes;
    for (size_t count = 0; count < hinges.size(); ++count) {
      const size_t delta = scene_.MostWrites(hinges[count]) * log.write_bytes();
      bytes += delta + kFrameBytes;
      if (bytes > Batch::kMaxBytes) return count == 0 && log.frames() == 0 ? 1 : count;
      // The buffer must stop here in case this turns out to be a key frame.
      if (delta >= frame_bytes_) return count + 1;
    }
    return hinges.size();
  }

  DiskScene& scene_;
  HingeFrames frames_;
  size_t frame_bytes_;
  std::vector<Triple> hinges_;
  std::vector<Side> sides_;
  Position last_, earlier_;  // After the last frame, and after the one before.
};

}  // namespace

// A hinge moves four points for each odd multiple of its source, which is at least √2/2 pixels out.
DiskScene::DiskScene(Disk disk, size_t cell_bytes, size_t scratch_bytes, size_t writes_per_move)
    : Scene({cell_bytes, scratch_bytes,
             (3 * static_cast<size_t>(disk.radius) + 4) * writes_per_move}),
      disk_(disk),
      writes_per_move_(writes_per_move) {}

absl::Status DiskScene::Turn(const Angle& from, const Angle& to, uint8_t* buffer, DeltaLog& log,
                             absl::FunctionRef<void()> logged, const Resources& resources) {
  // Nearly every hinge has four moves, so a piece of so many comes to half a batch.
  const size_t piece = Batch::kMaxBytes / (8 * writes_per_move_ * log.write_bytes());
  const auto take = [&](Steps steps) {
    for (std::span<const Triple> rest = steps.hinges; !rest.empty();) {
      steps.hinges = rest.first(std::min(piece, rest.size()));
      rest = rest.subspan(steps.hinges.size());
      Step(steps, buffer, log);
      logged();
    }
  };
  return ForEachStep(disk_, from, to, take, resources);
}

std::unique_ptr<Stepper> DiskScene::MakeStepper(const Course& course, const Resources& resources) {
  return std::make_unique<DiskStepper>(*this, course, resources.pages);
}

}  // namespace hingerot
