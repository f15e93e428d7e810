#include "core/src/sweep/course.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/src/sweep/shear_count.h"
#include "core/src/sweep/shear_frames.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/walk.h"

namespace hingerot {
namespace {

// Costs in redrawn cells, from the crossover in docs/performance.md. They affect only speed.
constexpr double kCellsPerHinge = 100;
constexpr double kCellsPerShearedPixel = 12;
constexpr double kCellsToStartStepping = 40000;

// Up to this radius, counting an every-hinge schedule's frames exactly takes about a millisecond.
constexpr int32_t kLargestCountedRadius = 400;

FrameCount CountDiskFrames(const Course& course) {
  const Timeline& line = course.line;
  const Disk disk = course.info.disk;
  const bool is_estimate = disk.radius > kLargestCountedRadius;
  const double hinges =
      is_estimate ? EstimateHinges(disk, DistanceBound(line.angles.first, line.end))
                  : static_cast<double>(CountHinges(disk, line.angles.first, line.end).value());
  // A hinge at the very start is already on show in the first frame.
  const bool starts_on_hinge = hinges >= 1 && HingeAt(disk, line.angles.first);
  return {1 + hinges + (line.at_hinges ? hinges - starts_on_hinge : 0), is_estimate};
}

absl::StatusOr<Angle> ResumeDiskFrames(const Course& course) {
  return ResumeAngle(course.info.disk, course.line.angles.first, course.line.end, course.position);
}

// What a course needs to know of a kind of hinge.
struct HingeRules {
  double (*cells_to_step)(Disk disk, double degrees);
  FrameCount (*count)(const Course& course);
  absl::StatusOr<Angle> (*resume)(const Course& course);
};

HingeRules RulesOf(HingeKind kind) {
  switch (kind) {
    case HingeKind::kDisk:
      break;
    case HingeKind::kShear:
      // A pixel r from the center moves about 1.3·r times in a radian, and an image fills about
      // two thirds of its disk.
      return {[](Disk disk, double degrees) {
                const double radians = degrees * std::numbers::pi / 180;
                return 1.7 * std::pow(disk.radius, 3) * radians * kCellsPerShearedPixel;
              },
              CountShearFrames, ShearFrames::ResumeAngle};
  }
  return {[](Disk disk, double degrees) { return EstimateHinges(disk, degrees) * kCellsPerHinge; },
          CountDiskFrames, ResumeDiskFrames};
}

bool ShouldStep(const Course& course, Route route) {
  const Timeline& line = course.line;
  if (line.every_hinge) return true;
  if (line.most_frames == 1 || route == Route::kRedraw) return false;
  if (route == Route::kStep) return true;
  const Disk disk = course.info.disk;
  const double cost =
      RulesOf(course.hinges).cells_to_step(disk, std::abs(line.angles.stride.Degrees()));
  return disk.radius <= kMaxRadius &&
         cost + kCellsToStartStepping < static_cast<double>(course.cells);
}

// Whether `position` says where its last frame was just when, and in the way that, it should.
bool HasTheRightForm(const Position& position, const Course& course) {
  const bool past_hinge = position.done > 0 && course.IsPastHinge(position.done - 1);
  return position.done <= course.line.most_frames &&
         position.hinge.has_value() == (past_hinge && course.hinges == HingeKind::kDisk) &&
         position.shear.has_value() == (past_hinge && course.hinges == HingeKind::kShear);
}

// Completes a course that has its line, hinges, cells, disk and picture.
absl::StatusOr<Course> Complete(Course course, const SweepOptions& options) {
  const HingeRules rules = RulesOf(course.hinges);
  Sweep::Info& info = course.info;
  info.error_bound_degrees = course.line.error_bound_degrees;
  info.steps = ShouldStep(course, options.route);
  if (info.steps) HINGEROT_RETURN_IF_ERROR(ValidateSteppable(info.disk.radius));
  info.frames = course.line.most_frames;
  if (course.line.every_hinge) {
    const FrameCount count = rules.count(course);
    info.frames = std::min(info.frames, static_cast<uint64_t>(std::min(count.frames, 0x1p63)));
    info.frames_is_estimate = count.is_estimate;
  }
  course.position = options.position;
  if (!HasTheRightForm(course.position, course)) return ForeignPositionError();
  HINGEROT_ASSIGN_OR_RETURN(course.start, rules.resume(course));
  return course;
}

// Requires: PlanPicture made `plan`, so its mode is one of these.
std::pair<HingeKind, Disk> HingesOf(const PicturePlan& plan) {
  const Canvas source = plan.layout.source, canvas = plan.layout.canvas;
  switch (plan.mode) {
    case Mode::kFilled:
      break;
    case Mode::kLayers:
      return {HingeKind::kDisk, {source.Radius(), source.lattice()}};
    case Mode::kShear:
      return {HingeKind::kShear, shear::DiskOf(source, canvas)};
  }
  return {HingeKind::kDisk, {canvas.Radius(), canvas.lattice()}};
}

}  // namespace

absl::StatusOr<Course> Course::OfPictures(const ImageView& image, const PictureOptions& picture,
                                          const Schedule& schedule, const SweepOptions& options,
                                          uint64_t most_cells) {
  const bool single = std::holds_alternative<Schedule::Single>(schedule.pace);
  // The canvas of a single frame waits for its angle, and `same` suits every image meanwhile.
  PictureOptions until_known = picture;
  if (single && picture.canvas == CanvasRule::kInner) until_known.canvas = CanvasRule::kSame;
  HINGEROT_ASSIGN_OR_RETURN(PicturePlan plan, PlanPicture(image, until_known, std::nullopt));
  HINGEROT_ASSIGN_OR_RETURN(
      Timeline line, Timeline::Resolve(schedule, options.start, plan.layout.source.lattice()));
  if (single) {
    HINGEROT_ASSIGN_OR_RETURN(plan, PlanPicture(image, picture, line.angles.first));
  }
  const auto [hinges, disk] = HingesOf(plan);
  const size_t cells = plan.layout.canvas.cells() * plan.layers;
  if (cells > most_cells) {
    return Blame(absl::ResourceExhaustedError(absl::StrCat(
                     "a frame would have ", cells, " cells, past the limit of ", most_cells)),
                 {reasons::kTooLarge});
  }
  return Complete({std::move(line), hinges, cells, {.picture = plan, .disk = disk}}, options);
}

absl::StatusOr<Course> Course::OfMaps(Disk disk, const Schedule& schedule,
                                      const SweepOptions& options) {
  HINGEROT_RETURN_IF_ERROR(ValidateMapRadius(disk.radius));
  HINGEROT_ASSIGN_OR_RETURN(Timeline line,
                            Timeline::Resolve(schedule, options.start, disk.lattice));
  return Complete({std::move(line),
                   HingeKind::kDisk,
                   DiskRows(disk).size(),
                   {.picture = std::nullopt, .disk = disk}},
                  options);
}

}  // namespace hingerot
