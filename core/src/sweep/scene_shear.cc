// Stepping a `shear` picture: the lines that shift are rewritten from the image.
#include <algorithm>
#include <utility>
#include <vector>

#include "core/src/sweep/scene.h"
#include "core/src/sweep/shear_frames.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// An Angle takes some 200 bytes of memory, far more than its text.
constexpr size_t kMostFramesPerBatch = 1024;

// Past one cell in so many, redrawing and comparing is quicker than stepping.
constexpr size_t kCellsPerStep = 8;

class ShearScene final : public Scene {
 public:
  ShearScene(std::span<const uint8_t> image, const Course& course)
      : Scene({.cell_bytes = static_cast<size_t>(course.info.picture->layout.pixel_bytes),
               .scratch_bytes = 0,
               .piece_writes = LongestRun(course.info.picture->layout.canvas)}),
        image_(image),
        plan_(*course.info.picture) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                    const Resources& resources) override {
    return DrawPicture(image_, plan_, angle, buffer, resources);
  }

  absl::Status Turn(const Angle& from, const Angle& to, uint8_t* buffer, DeltaLog& log,
                    absl::FunctionRef<void()> logged, const Resources& resources) override {
    shear::Change change(plan_.layout.source, plan_.layout.canvas);
    change.SetBetween(ShearMap::Of(from), ShearMap::Of(to));
    size_t unpolled_bytes = 0;
    for (const shear::Run& run : change.runs()) {
      Rewrite(change.lines(), {&run, 1}, run.along.size(), buffer, log);
      logged();
      unpolled_bytes += run.along.size() * log.write_bytes();
      if (unpolled_bytes < Batch::kMaxBytes) continue;
      HINGEROT_RETURN_IF_ERROR(resources.Poll());
      unpolled_bytes = 0;
    }
    return absl::OkStatus();
  }

  std::unique_ptr<Stepper> MakeStepper(const Course& course, const Resources& resources) override;

  // Rewrites the cells of `runs`, of which there are `cells`, and logs them as one frame.
  void Rewrite(const shear::Lines& lines, std::span<const shear::Run> runs, size_t cells,
               uint8_t* frame, DeltaLog& log) const {
    log.Append(cells, 1, [&](auto writer) {
      for (const shear::Run run : runs) {
        const shear::Range all = run.along;
        shear::Range image = lines.Clip(run.family, run.line, /*margin=*/0).along;
        if (image.empty()) image = {all.first, all.first - 1};
        writer =
            Copy<false>(lines, {run.family, run.line, {all.first, image.first - 1}}, frame, writer);
        writer = Copy<true>(lines, {run.family, run.line, image}, frame, writer);
        writer =
            Copy<false>(lines, {run.family, run.line, {image.last + 1, all.last}}, frame, writer);
      }
      writer.EndFrame();
      return writer;
    });
  }

 private:
  // Rewrites a run that shows only the image, or only the fill. By itself, its loop has the
  // registers.
  template <bool kImage, class Writer>
  [[gnu::noinline]] Writer Copy(const shear::Lines& lines, shear::Run run, uint8_t* frame,
                                const Writer& start) const {
    Writer writer = start;
    const shear::Pane source = lines.source, canvas = lines.canvas;
    const uint8_t* const from = kImage ? image_.data() : plan_.layout.fill_pixel();
    lines.ForEachCell(
        run, [&, frame ](Point pixel, Point cell) __attribute__((always_inline)) {
          const int64_t offset = kImage ? source.OffsetOf(pixel) * writer.bytes : 0;
          writer.Overwrite(canvas.OffsetOf(cell), frame, from + offset);
        });
    return writer;
  }

  // A run can stay in a row or a column for two steps, but never in one cell.
  static size_t LongestRun(Canvas canvas) { return size_t{1} * canvas.width + canvas.height; }

  std::span<const uint8_t> image_;
  PicturePlan plan_;
};

class ShearStepper final : public Stepper {
 public:
  ShearStepper(ShearScene& scene, const Course& course, const Resources& resources)
      : scene_(scene),
        resources_(resources),
        frames_(course, course.start),
        cells_(course.cells),
        // A frame's end, and its angle's text with a tag and a length.
        name_bytes_(sizeof(uint32_t) + 4 + frames_.MostCharacters()) {}

  absl::StatusOr<bool> Advance(uint64_t most, FrameBuffer& buffer, DeltaLog& log) override {
    const size_t frame_bytes = cells_ * scene_.shape().cell_bytes;
    angles_.clear();
    while (log.frames() < std::min<uint64_t>(most, kMostFramesPerBatch)) {
      if (!pending_) {
        HINGEROT_ASSIGN_OR_RETURN(pending_, frames_.Advance(resources_));
        if (!pending_) break;
      }
      const shear::Change& change = frames_.change();
      const size_t bytes = log.bytes() + change.cells() * log.write_bytes();
      const bool fits = bytes + (log.frames() + 1) * name_bytes_ <= Batch::kMaxBytes;
      if (!fits && log.frames() > 0) break;

      pending_ = false;
      earlier_ = std::exchange(last_, frames_.Name());
      angles_.push_back(frames_.AngleOf(last_));
      if (!fits && change.cells() > cells_ / kCellsPerStep) return Redraw(buffer, frame_bytes, log);
      scene_.Rewrite(change.lines(), change.runs(), change.cells(), buffer.Writable(), log);
      if (log.last_frame_bytes() >= frame_bytes) return true;
    }
    return false;
  }

  void Name(size_t first, Batch& batch) const override {
    batch.angles = std::span(angles_).subspan(first, batch.frames);
    batch.position = {.shear = first + batch.frames == angles_.size() ? last_ : earlier_};
  }

 private:
  absl::StatusOr<bool> Redraw(FrameBuffer& buffer, size_t bytes, DeltaLog& log) {
    HINGEROT_RETURN_IF_ERROR(scene_.Draw(angles_.back(), buffer.Fresh(), resources_));
    if (log.SetToDifference({buffer.previous(), bytes}, {buffer.current(), bytes})) return false;
    log.MergeFrames(buffer.current());  // An empty frame, in place of the delta.
    return true;
  }

  ShearScene& scene_;
  const Resources& resources_;
  ShearFrames frames_;
  size_t cells_;
  size_t name_bytes_;
  bool pending_ = false;  // Whether frames_ is one frame ahead of the buffer.
  std::vector<Angle> angles_;
  ShearAngle last_, earlier_;  // Of the last frame, and of the one before.
};

std::unique_ptr<Stepper> ShearScene::MakeStepper(const Course& course, const Resources& resources) {
  return std::make_unique<ShearStepper>(*this, course, resources);
}

}  // namespace

std::unique_ptr<Scene> MakeShearScene(std::span<const uint8_t> image, const Course& course) {
  return std::make_unique<ShearScene>(image, course);
}

}  // namespace hingerot
