#include "hingerot/core/sweep.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/src/sweep/frame_buffer.h"
#include "core/src/sweep/hinge_frames.h"
#include "core/src/sweep/scene.h"
#include "core/src/sweep/timeline.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// Costs in redrawn cells, from the crossover in docs/performance.md. They affect only speed.
constexpr double kCellsPerHinge = 100;
constexpr double kCellsToStartStepping = 40000;

// Up to this radius, counting an every-hinge schedule's frames exactly takes about a millisecond.
constexpr int32_t kLargestCountedRadius = 400;

// Pages, tables of the redraw, and a batch of deltas, for each pixel of radius and in any case.
constexpr uint64_t kSpareBytesPerRadius = 1024;
constexpr uint64_t kSpareBytes = 4 * Batch::kMaxBytes;

// Keeps the latest page, since frames close enough to be stepped tend to share it.
class LatestPage final : public PageSource {
 public:
  std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int) override {
    if (!page_ || index != index_) page_ = std::make_shared<HingePage>(disk, index);
    index_ = index;
    return page_;
  }

 private:
  std::shared_ptr<const HingePage> page_;
  int64_t index_ = 0;
};

bool ShouldStep(const Scene::Shape& shape, const Timeline& line, Route route) {
  if (line.every_hinge) return true;
  if (line.most_frames == 1 || route == Route::kRedraw) return false;
  if (route == Route::kStep) return true;
  const double hinges = EstimateHinges(shape.disk, std::abs(line.angles.stride.Degrees()));
  return shape.disk.radius <= kMaxRadius &&
         hinges * kCellsPerHinge + kCellsToStartStepping < static_cast<double>(shape.cells);
}

// Sets info.frames, exactly where that is quick.
void CountFrames(const Timeline& line, Sweep::Info& info) {
  info.frames = line.most_frames;
  if (!line.every_hinge) return;
  info.frames_is_estimate = info.disk.radius > kLargestCountedRadius;
  const double hinges =
      info.frames_is_estimate
          ? EstimateHinges(info.disk, DistanceBound(line.angles.first, line.end))
          : static_cast<double>(CountHinges(info.disk, line.angles.first, line.end).value());
  // A hinge at the very start is already on show in the first frame.
  const bool starts_on_hinge = hinges >= 1 && HingeAt(info.disk, line.angles.first);
  const double frames = 1 + hinges + (line.at_hinges ? hinges - starts_on_hinge : 0);
  info.frames = std::min(line.most_frames, static_cast<uint64_t>(std::min(frames, 0x1p63)));
}

}  // namespace

class Sweep::Engine {
 public:
  static absl::StatusOr<Sweep> Start(std::unique_ptr<Scene> scene, const Timeline& line,
                                     const std::optional<PicturePlan>& picture,
                                     const SweepOptions& options) {
    const Scene::Shape& shape = scene->shape();
    Info info{.picture = picture,
              .disk = shape.disk,
              .error_bound_degrees = line.error_bound_degrees,
              .steps = ShouldStep(shape, line, options.route)};
    if (shape.cells > UINT32_MAX) {
      return Blame(
          absl::ResourceExhaustedError(absl::StrCat("a frame would have ", shape.cells,
                                                    " cells, past the limit of ", UINT32_MAX)),
          {reasons::kTooLarge});
    }
    if (info.steps) HINGEROT_RETURN_IF_ERROR(ValidateSteppable(shape.disk.radius));
    CountFrames(line, info);

    // Two buffers take turns, and a delta can be as large as a frame before it is given up. One
    // that is stepped grows as it goes, and is held twice while it does.
    const bool several = line.most_frames > 1;
    const bool large_deltas = several && !line.every_hinge && !options.key_frames_only;
    info.memory_bytes = (several ? 2 : 1) * shape.frame_bytes() + shape.scratch_bytes +
                        (large_deltas ? shape.frame_bytes() / 4 * (info.steps ? 9 : 5) : 0) +
                        kSpareBytes + kSpareBytesPerRadius * shape.disk.radius;

    const Position& position = options.position;
    const bool at_hinge = line.every_hinge && position.done > 1;
    if (position.done > line.most_frames || position.hinge.has_value() != at_hinge) {
      return ForeignPositionError();
    }
    HINGEROT_ASSIGN_OR_RETURN(Angle angle,
                              ResumeAngle(shape.disk, line.angles.first, line.end, position));
    return Sweep(std::make_unique<Engine>(std::move(scene), line, info, options, angle));
  }

  Engine(std::unique_ptr<Scene> scene, Timeline line, const Info& info, const SweepOptions& options,
         Angle angle)
      : scene_(std::move(scene)),
        line_(std::move(line)),
        info_(info),
        key_frames_only_(options.key_frames_only),
        resources_(options.resources),
        position_(options.position),
        angle_(std::move(angle)),
        buffer_(scene_->shape().frame_bytes()),
        log_(scene_->shape().cell_bytes) {
    if (resources_.pages == nullptr) resources_.pages = &latest_page_;
  }

  const Info& info() const { return info_; }

  absl::StatusOr<Batch> Next() {
    HINGEROT_RETURN_IF_ERROR(resources_.Poll());
    Batch batch;
    batch.first_index = position_.done;
    if (position_.done < line_.most_frames) {
      HINGEROT_RETURN_IF_ERROR(line_.every_hinge && position_.done > 0 ? NextAtHinges(batch)
                                                                       : NextAtAngle(batch));
    }
    if (batch.frames == 0) return batch;
    started_ = true;
    position_.done += batch.frames;
    batch.position = position_;
    if (batch.key) {
      batch.frame = {buffer_.current(), scene_->shape().frame_bytes()};
      batch.owner = buffer_.owner();
    } else {
      batch.cells = log_.cells(), batch.values = log_.values(), batch.ends = log_.ends();
    }
    return batch;
  }

 private:
  absl::Status NextAtAngle(Batch& batch) {
    const Angle before = std::exchange(angle_, line_.angles[position_.done]);
    const size_t bytes = scene_->shape().frame_bytes();
    batch.frames = 1;
    batch.angle = angle_;
    batch.key = !started_ || key_frames_only_;
    if (started_ && info_.steps) {
      uint8_t* const buffer = buffer_.Writable();
      log_.Truncate(0);
      const auto take = [&](Steps steps) {
        scene_->Step(steps, buffer, log_);
        batch.key = batch.key || log_.writes() * log_.write_bytes() >= bytes;
        if (batch.key) log_.Truncate(0);
      };
      HINGEROT_RETURN_IF_ERROR(ForEachStep(info_.disk, before, angle_, take, resources_));
      log_.MergeFrames(buffer);
      return absl::OkStatus();
    }
    HINGEROT_RETURN_IF_ERROR(scene_->Draw(angle_, buffer_.Fresh(), resources_));
    batch.key =
        batch.key || !log_.SetToDifference({buffer_.previous(), bytes}, {buffer_.current(), bytes});
    return absl::OkStatus();
  }

  absl::Status NextAtHinges(Batch& batch) {
    if (!started_) HINGEROT_RETURN_IF_ERROR(scene_->Draw(angle_, buffer_.Fresh(), resources_));
    if (!hinges_) {
      hinges_.emplace(*scene_, angle_, line_.end, position_.turn, line_.at_hinges,
                      resources_.pages);
    }
    if (!key_is_waiting_) {
      const bool key = !started_ || key_frames_only_;
      const uint64_t most = key ? 1 : line_.most_frames - position_.done;
      const bool large = hinges_->Advance(most, buffer_.Writable(), log_);
      if (log_.frames() == 0) return absl::OkStatus();
      key_is_waiting_ = key || large;
      // The deltas before a key frame go first, in a batch of their own.
      batch.frames = log_.frames() - key_is_waiting_;
      log_.Truncate(batch.frames);
    }
    size_t first = 0;
    if (batch.frames == 0) {
      batch.key = true, batch.frames = 1, key_is_waiting_ = false;
      first = hinges_->hinges().size() - 1;
    }
    batch.hinges = hinges_->hinges().subspan(first, batch.frames);
    batch.sides = hinges_->sides().subspan(first, batch.frames);
    position_.hinge = Hinge(info_.disk.lattice, batch.hinges.back());
    position_.side = batch.sides.back();
    position_.turn = hinges_->TurnOf(first + batch.frames - 1);
    return absl::OkStatus();
  }

  const std::unique_ptr<Scene> scene_;
  const Timeline line_;
  const Info info_;
  const bool key_frames_only_;
  LatestPage latest_page_;
  Resources resources_;

  Position position_;
  Angle angle_;           // Of the last frame named by an angle, or where the hinges start.
  bool started_ = false;  // Whether the reader has a frame to apply deltas to.
  FrameBuffer buffer_;
  DeltaLog log_;
  std::optional<HingeFrames> hinges_;
  bool key_is_waiting_ = false;  // The buffer holds a frame that has not been handed out.
};

absl::StatusOr<Sweep> Sweep::OfPictures(const ImageView& image, const PictureOptions& picture,
                                        const Schedule& schedule, const SweepOptions& options) {
  HINGEROT_RETURN_IF_ERROR(Validate(image));
  HINGEROT_ASSIGN_OR_RETURN(PicturePlan plan, PlanPicture(image, picture, std::nullopt));
  HINGEROT_ASSIGN_OR_RETURN(
      const Timeline line, Timeline::Resolve(schedule, options.start, PhiDisk(plan.layout.source)));
  if (std::holds_alternative<Schedule::Single>(schedule.pace)) {
    HINGEROT_ASSIGN_OR_RETURN(plan, PlanPicture(image, picture, line.angles.first));
  }
  const auto make = plan.mode == Mode::kFilled ? MakeFilledScene : MakeLayersScene;
  return Engine::Start(make(image.pixels, plan), line, plan, options);
}

absl::StatusOr<Sweep> Sweep::OfMaps(Disk disk, const Schedule& schedule,
                                    const SweepOptions& options) {
  HINGEROT_RETURN_IF_ERROR(ValidateMapRadius(disk.radius));
  HINGEROT_ASSIGN_OR_RETURN(const Timeline line, Timeline::Resolve(schedule, options.start, disk));
  return Engine::Start(MakeMapScene(disk), line, std::nullopt, options);
}

Sweep::Sweep(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Sweep::Sweep(Sweep&&) noexcept = default;
Sweep& Sweep::operator=(Sweep&&) noexcept = default;
Sweep::~Sweep() = default;

const Sweep::Info& Sweep::info() const { return engine_->info(); }
absl::StatusOr<Batch> Sweep::Next() { return engine_->Next(); }

}  // namespace hingerot
