#include "hingerot/core/formula_sweep.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/src/formula/derive.h"
#include "core/src/sweep/course.h"
#include "core/src/sweep/hinge_frames.h"
#include "core/src/sweep/shear_frames.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// A batch ends once it has so many corrections or frames, which is well within Batch::kMaxBytes.
constexpr size_t kFullBatch = 4096;
// Hinge pages, the sorted columns and a batch, for each pixel of radius and in any case.
constexpr uint64_t kSpareBytesPerRadius = 1024;
constexpr uint64_t kSpareBytes = 4 * Batch::kMaxBytes;

}  // namespace

class FormulaSweep::Engine {
 public:
  Engine(Course course, const Resources& resources)
      : course_(std::move(course)),
        layout_(course_.info.picture->layout),
        resources_(resources),
        done_(course_.position.done) {
    course_.info.memory_bytes =
        kSpareBytes + kSpareBytesPerRadius * std::min(course_.info.disk.radius, kMaxRadius) +
        2 * sizeof(Correction) * formula::MostCorrections(layout_.canvas);
  }

  const Sweep::Info& info() const { return course_.info; }

  absl::StatusOr<FormulaBatch> Next() {
    HINGEROT_RETURN_IF_ERROR(resources_.Poll());
    corrections_.clear();
    ends_.clear();
    FormulaBatch batch;
    if (done_ < course_.line.most_frames) HINGEROT_RETURN_IF_ERROR(Advance(batch));
    batch.corrections = corrections_;
    batch.frames.ends = ends_;
    batch.frames.first_index = done_;
    batch.frames.frames = ends_.size();
    batch.frames.position.done = done_ += ends_.size();
    return batch;
  }

 private:
  absl::Status Advance(FormulaBatch& batch) {
    if (!course_.IsPastHinge(done_)) {
      batch.frames.angle = course_.line.angles[done_];
      return Redraw(*batch.frames.angle, batch);
    }
    switch (course_.hinges) {
      case HingeKind::kDisk:
        return CrossHinges(batch);
      case HingeKind::kShear:
        return CrossShearHinge(batch);
    }
    return absl::OkStatus();
  }

  absl::Status Redraw(const Angle& angle, FormulaBatch& batch) {
    switch (course_.hinges) {
      case HingeKind::kDisk: {
        HINGEROT_ASSIGN_OR_RETURN(batch.formula,
                                  formula::OfFilled(layout_, angle, corrections_, resources_));
        break;
      }
      case HingeKind::kShear:
        batch.formula = formula::OfShear(layout_, ShearMap::Of(angle));
        break;
    }
    started_ = true;
    EndFrame();
    return absl::OkStatus();
  }

  absl::Status CrossHinges(FormulaBatch& batch) {
    if (!hinges_) hinges_.emplace(course_, resources_.pages);
    triples_.clear();
    sides_.clear();
    const uint64_t most = started_ ? std::min(kFullBatch, course_.line.most_frames - done_) : 1;
    const Disk disk = course_.info.disk;
    for (bool full = false; !full && ends_.size() < most;) {
      const Steps steps = hinges_->Peek(most - ends_.size());
      const size_t first = ends_.size();
      for (const Triple triple : steps.hinges) {
        const Hinge hinge(disk.lattice, triple);
        if (!started_) {
          HINGEROT_RETURN_IF_ERROR(Redraw(Angle::FromHinge(hinge, steps.to), batch));
          break;
        }
        // One hinge can move a whole line of cells, and must then fit a message or be alone.
        const size_t before = corrections_.size();
        Step<MapOf::kInverse>(disk, hinge, steps.from, steps.to, *this);
        full = corrections_.size() > kFullBatch;
        if (full && ends_.size() > 1) corrections_.resize(before), ends_.pop_back();
        if (full) break;
      }
      const size_t taken = ends_.size() - first;
      if (taken == 0) break;
      triples_.insert(triples_.end(), steps.hinges.begin(), steps.hinges.begin() + taken);
      sides_.resize(ends_.size(), steps.to);
      batch.frames.position = hinges_->After(taken - 1);
      hinges_->Take(taken);
    }
    batch.frames.hinges = triples_;
    batch.frames.sides = sides_;
    return absl::OkStatus();
  }

  // A shear hinge moves whole lines, so a new formula is far shorter than its corrections.
  absl::Status CrossShearHinge(FormulaBatch& batch) {
    if (!shears_) shears_.emplace(course_, course_.start);
    HINGEROT_ASSIGN_OR_RETURN(const bool found, shears_->Advance(resources_));
    if (!found) return absl::OkStatus();
    batch.formula = formula::OfShear(layout_, shears_->map());
    batch.frames.position.shear = shears_->Name();
    batch.frames.angle = shears_->AngleOf(*batch.frames.position.shear);
    EndFrame();
    return absl::OkStatus();
  }

  void EndFrame() { ends_.push_back(static_cast<uint32_t>(corrections_.size())); }

 public:
  // As an Observer of the inverse map.
  void OnMove(const Move& move) {
    formula::Correct(layout_, move.source, move.from, move.to, corrections_);
  }
  void OnStep(Hinge, Side) { EndFrame(); }

 private:
  Course course_;
  const Layout layout_;
  const Resources resources_;
  uint64_t done_;
  bool started_ = false;  // Whether the reader has a frame to correct.
  std::optional<HingeFrames> hinges_;
  std::optional<ShearFrames> shears_;

  // The latest batch.
  std::vector<Correction> corrections_;
  std::vector<uint32_t> ends_;
  std::vector<Triple> triples_;
  std::vector<Side> sides_;
};

absl::StatusOr<FormulaSweep> FormulaSweep::Create(Size image, const PictureOptions& picture,
                                                  const Schedule& schedule,
                                                  const SweepOptions& options) {
  switch (picture.mode) {
    case Mode::kFilled:
    case Mode::kShear:
      break;
    case Mode::kLayers:
      return Blame(
          absl::InvalidArgumentError("layers mode has no formula; have the server draw it"),
          {reasons::kOptionsConflict, "mode"});
  }
  SweepOptions redrawn = options;
  redrawn.route = Route::kRedraw;
  HINGEROT_ASSIGN_OR_RETURN(
      Course course, Course::OfPictures({image.width, image.height, 1, {}}, picture, schedule,
                                        redrawn, kMaxFormulaCells));
  return FormulaSweep(std::make_unique<Engine>(std::move(course), options.resources));
}

FormulaSweep::FormulaSweep(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
FormulaSweep::FormulaSweep(FormulaSweep&&) noexcept = default;
FormulaSweep& FormulaSweep::operator=(FormulaSweep&&) noexcept = default;
FormulaSweep::~FormulaSweep() = default;

const Sweep::Info& FormulaSweep::info() const { return engine_->info(); }
absl::StatusOr<FormulaBatch> FormulaSweep::Next() { return engine_->Next(); }

}  // namespace hingerot
