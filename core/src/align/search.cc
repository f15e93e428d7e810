#include "core/src/align/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/align/bounds.h"
#include "core/src/align/plan.h"
#include "core/src/align/sieve.h"
#include "core/src/align/stepper.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::align {

absl::StatusOr<Searched> Search(const Patches& patches, int32_t pixel_bytes, const Range& range,
                                const Units& units, const AlignOptions& options,
                                const Resources& resources) {
  const Disk disk = patches.disk;
  // A search that may score everything is never refused for having tried to score less.
  const auto limit = static_cast<double>(options.max_rotations);
  const bool fits = EstimateHinges(disk, range.degrees()) <= limit;
  Monitor monitor(fits ? HUGE_VAL : limit,
                  fits ? absl::OkStatus() : TooMuchWork(disk, range, options.max_rotations),
                  options, resources);
  Stepper stepper(patches, range, options.score, resources, monitor);
  Searched searched;
  std::vector<Bounds> bounds;
  if (UsesBounds(disk, pixel_bytes, range, options)) {
    HINGEROT_ASSIGN_OR_RETURN(bounds, BoundSectors(patches, range, options, monitor));
  }
  if (!bounds.empty()) {
    Sieve sieve(std::move(bounds), disk, range, units, options);
    for (std::vector<Sectors> pieces; !(pieces = sieve.Next()).empty();) {
      HINGEROT_ASSIGN_OR_RETURN(const auto stretches, stepper.Step(pieces));
      sieve.Take(stretches);
    }
    searched.peaks = sieve.peaks();
  } else {
    const Sectors all[] = {{0, kAlignSectors - 1}};
    HINGEROT_ASSIGN_OR_RETURN(const auto stretches, stepper.Step(all));
    const Circle circle(range, options.separation_degrees);
    searched.sectors = BestOfSectors(stretches);
    searched.peaks =
        BestApart(LocalBests(stretches, searched.sectors, range, circle), circle, options.peaks);
  }
  HINGEROT_ASSIGN_OR_RETURN(searched.intervals, stepper.CountIntervals());
  searched.intervals_scored = std::min(stepper.hinges(), searched.intervals);
  return searched;
}

}  // namespace hingerot::align
