#include "hingerot/core/sweep.h"

#include <utility>

#include "core/src/sweep/course.h"
#include "core/src/sweep/frame_buffer.h"
#include "core/src/sweep/latest_page.h"
#include "core/src/sweep/scene.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// Pages, tables of the redraw, and a batch of deltas, for each pixel of radius and in any case.
constexpr uint64_t kSpareBytesPerRadius = 1024;
constexpr uint64_t kSpareBytes = 4 * Batch::kMaxBytes;

uint64_t MemoryBytes(const Course& course, const Scene::Shape& shape, bool key_frames_only) {
  const Timeline& line = course.line;
  const uint64_t frame = course.cells * shape.cell_bytes;
  // Two buffers take turns, and a delta can be as large as a frame before it is given up. One that
  // is stepped grows as it goes, and is held twice while it does.
  const bool several = line.most_frames > 1;
  const bool large_deltas =
      several && (line.every_hinge ? course.hinges == HingeKind::kShear : !key_frames_only);
  const bool growing = course.info.steps && !line.every_hinge;
  const uint64_t piece = shape.piece_writes * (sizeof(uint32_t) + shape.cell_bytes);
  const uint64_t deltas = (large_deltas ? frame : 0) + (course.info.steps ? piece : 0);
  return (several ? 2 : 1) * frame + deltas / 4 * (growing ? 9 : 5) + shape.scratch_bytes +
         kSpareBytes + kSpareBytesPerRadius * course.info.disk.radius;
}

// Requires: PlanPicture made the course's picture, so its mode is one of these.
std::unique_ptr<Scene> MakePictureScene(std::span<const uint8_t> image, const Course& course) {
  switch (course.info.picture->mode) {
    case Mode::kFilled:
      return MakeFilledScene(image, course);
    case Mode::kLayers:
      return MakeLayersScene(image, course);
    case Mode::kShear:
      return MakeShearScene(image, course);
  }
  return nullptr;
}

}  // namespace

class Sweep::Engine {
 public:
  Engine(const Course& course, std::unique_ptr<Scene> scene, const SweepOptions& options)
      : course_(course),
        scene_(std::move(scene)),
        frame_bytes_(course.cells * scene_->shape().cell_bytes),
        key_frames_only_(options.key_frames_only),
        resources_(options.resources),
        done_(course.position.done),
        angle_(course.start),
        buffer_(frame_bytes_),
        log_(scene_->shape().cell_bytes) {
    course_.info.memory_bytes = MemoryBytes(course_, scene_->shape(), key_frames_only_);
    if (resources_.pages == nullptr) resources_.pages = &latest_page_;
  }

  const Info& info() const { return course_.info; }

  absl::StatusOr<Batch> Next() {
    HINGEROT_RETURN_IF_ERROR(resources_.Poll());
    Batch batch;
    batch.first_index = done_;
    if (done_ < course_.line.most_frames) {
      HINGEROT_RETURN_IF_ERROR(course_.IsPastHinge(done_) ? NextAtHinges(batch)
                                                          : NextAtAngle(batch));
    }
    if (batch.frames == 0) return batch;
    started_ = true;
    done_ += batch.frames;
    batch.position.done = done_;
    if (batch.key) {
      batch.frame = {buffer_.current(), frame_bytes_};
      batch.owner = buffer_.owner();
    } else {
      batch.cells = log_.cells(), batch.values = log_.values(), batch.ends = log_.ends();
    }
    return batch;
  }

 private:
  absl::Status NextAtAngle(Batch& batch) {
    const Angle before = std::exchange(angle_, course_.line.angles[done_]);
    batch.frames = 1;
    batch.angle = angle_;
    batch.key = !started_ || key_frames_only_;
    if (started_ && info().steps) {
      uint8_t* const buffer = buffer_.Writable();
      log_.Truncate(0);
      const auto logged = [&] {
        batch.key = batch.key || log_.bytes() >= frame_bytes_;
        log_.ForgetFrames();
        if (batch.key) log_.Truncate(0);
      };
      HINGEROT_RETURN_IF_ERROR(scene_->Turn(before, angle_, buffer, log_, logged, resources_));
      log_.MergeFrames(buffer);
      return absl::OkStatus();
    }
    HINGEROT_RETURN_IF_ERROR(scene_->Draw(angle_, buffer_.Fresh(), resources_));
    batch.key = batch.key || !log_.SetToDifference({buffer_.previous(), frame_bytes_},
                                                   {buffer_.current(), frame_bytes_});
    return absl::OkStatus();
  }

  absl::Status NextAtHinges(Batch& batch) {
    if (!started_) HINGEROT_RETURN_IF_ERROR(scene_->Draw(angle_, buffer_.Fresh(), resources_));
    if (!stepper_) stepper_ = scene_->MakeStepper(course_, resources_);
    if (!key_is_waiting_) {
      const bool key = !started_ || key_frames_only_;
      const uint64_t most = key ? 1 : course_.line.most_frames - done_;
      log_.Truncate(0);
      HINGEROT_ASSIGN_OR_RETURN(const bool large, stepper_->Advance(most, buffer_, log_));
      if (log_.frames() == 0) return absl::OkStatus();
      key_is_waiting_ = key || large;
      // The deltas before a key frame go first, in a batch of their own.
      batch.frames = log_.frames() - key_is_waiting_;
      log_.Truncate(batch.frames);
    }
    batch.key = batch.frames == 0;
    if (batch.key) batch.frames = 1, key_is_waiting_ = false;
    stepper_->Name(batch.key ? log_.frames() : 0, batch);
    return absl::OkStatus();
  }

  Course course_;
  const std::unique_ptr<Scene> scene_;
  const size_t frame_bytes_;
  const bool key_frames_only_;
  LatestPage latest_page_;
  Resources resources_;

  uint64_t done_;
  Angle angle_;           // Of the last frame named by an angle, or where the hinges start.
  bool started_ = false;  // Whether the reader has a frame to apply deltas to.
  FrameBuffer buffer_;
  DeltaLog log_;
  std::unique_ptr<Stepper> stepper_;
  bool key_is_waiting_ = false;  // The buffer holds a frame that has not been handed out.
};

absl::StatusOr<Sweep> Sweep::OfPictures(const ImageView& image, const PictureOptions& picture,
                                        const Schedule& schedule, const SweepOptions& options) {
  HINGEROT_RETURN_IF_ERROR(Validate(image));
  // A delta numbers its cells in 32 bits.
  HINGEROT_ASSIGN_OR_RETURN(const Course course,
                            Course::OfPictures(image, picture, schedule, options, UINT32_MAX));
  return Sweep(std::make_unique<Engine>(course, MakePictureScene(image.pixels, course), options));
}

absl::StatusOr<Sweep> Sweep::OfMaps(Disk disk, const Schedule& schedule,
                                    const SweepOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Course course, Course::OfMaps(disk, schedule, options));
  return Sweep(std::make_unique<Engine>(course, MakeMapScene(course), options));
}

Sweep::Sweep(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Sweep::Sweep(Sweep&&) noexcept = default;
Sweep& Sweep::operator=(Sweep&&) noexcept = default;
Sweep::~Sweep() = default;

const Sweep::Info& Sweep::info() const { return engine_->info(); }
absl::StatusOr<Batch> Sweep::Next() { return engine_->Next(); }

}  // namespace hingerot
