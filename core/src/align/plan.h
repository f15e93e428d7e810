// What is settled before a search starts. plan.cc also holds PlanAlign.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "core/src/align/range.h"
#include "hingerot/core/align.h"

namespace hingerot::align {

// The centers of `turned` that options.search_centers asks to try, or none. All lie on one lattice
// and allow the same radius.
std::vector<Center> DoubtfulCenters(const ImageView& fixed, const ImageView& turned,
                                    const AlignOptions& options);

// The refusal of a search past `limit`. It names a range and a radius that are sure to fit.
absl::Status TooMuchWork(Disk disk, const Range& range, uint64_t limit);

}  // namespace hingerot::align
