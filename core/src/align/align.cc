// Chooses the center, runs the search, and writes its result.
#include "hingerot/core/align.h"

#include <algorithm>

#include "core/src/align/plan.h"
#include "core/src/align/search.h"
#include "core/src/align/units.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace align {
namespace {

// Enough to rule out a center, in about a millisecond.
constexpr int32_t kProbeRadius = 24;

absl::StatusOr<AlignResult> AlignOnce(const ImageView& fixed, const ImageView& turned,
                                      const AlignOptions& options, const Resources& resources) {
  AlignResult result;
  HINGEROT_ASSIGN_OR_RETURN(result.plan, PlanAlign(fixed, turned, options, resources));
  HINGEROT_ASSIGN_OR_RETURN(const auto range, Range::Create(options.from, options.to));
  HINGEROT_ASSIGN_OR_RETURN(const Patches patches,
                            CutPatches(fixed, turned, options, result.plan, resources));
  result.pixels = patches.pixels;
  if (patches.featureless) return result;
  const Units units(patches, options);
  if (units.is_undefined()) return result;

  HINGEROT_ASSIGN_OR_RETURN(const Searched searched,
                            Search(patches, fixed.pixel_bytes, range, units, options, resources));
  result.rotations = searched.intervals;
  result.rotations_scored = searched.intervals_scored;
  for (const Candidate& peak : searched.peaks) {
    const Interval interval = IntervalOf(peak.run, patches.disk);
    result.peaks.push_back({interval, PlainestAngle(interval, range).Normalized(),
                            units.Rounded(peak.run.cost), units.Exact(peak.run.cost)});
  }
  if (options.curve && !result.peaks.empty()) {
    for (const Cost& cost : searched.sectors) result.curve.push_back(units.Rounded(cost));
    result.curve_from_degrees = range.offset_degrees() + range.low_degrees();
    result.curve_to_degrees = result.curve_from_degrees + range.degrees();
  }
  return result;
}

// Whether some rotation matches perfectly about options.turned_center. That needs a match on a
// small disk too, unless the small disk has no answer.
absl::StatusOr<bool> MatchesPerfectly(const ImageView& fixed, const ImageView& turned,
                                      AlignOptions options, int32_t radius,
                                      const Resources& resources) {
  options.peaks = 1;
  options.curve = false;
  if (options.progress) options.progress = [report = options.progress](double) { report(0); };
  const double perfect = options.score == Score::kCorrelation ? 1 : 0;
  for (options.radius = std::min(radius, kProbeRadius);; options.radius = radius) {
    const absl::StatusOr<AlignResult> result = AlignOnce(fixed, turned, options, resources);
    // Another center may keep a NaN outside the disk.
    if (absl::IsInvalidArgument(result.status())) return false;
    HINGEROT_RETURN_IF_ERROR(result.status());
    if (!result->peaks.empty() && result->peaks[0].score != perfect) return false;
    if (options.radius == radius) return !result->peaks.empty();
  }
}

}  // namespace
}  // namespace align

absl::StatusOr<AlignResult> Align(const ImageView& fixed, const ImageView& turned,
                                  const AlignOptions& options, const Resources& resources) {
  HINGEROT_ASSIGN_OR_RETURN(const AlignPlan plan, PlanAlign(fixed, turned, options, resources));
  AlignOptions chosen = options;
  chosen.search_centers = false;
  for (const Center center : align::DoubtfulCenters(fixed, turned, options)) {
    chosen.turned_center = center;
    HINGEROT_ASSIGN_OR_RETURN(
        const bool perfect,
        align::MatchesPerfectly(fixed, turned, chosen, plan.disk.radius, resources));
    if (perfect) break;
    chosen.turned_center = plan.turned_center;
  }
  return align::AlignOnce(fixed, turned, chosen, resources);
}

}  // namespace hingerot
