// Bounds on the best score in each sector, for a small part of the work of finding it.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/src/align/monitor.h"
#include "core/src/align/patches.h"
#include "core/src/align/range.h"
#include "core/src/align/tally.h"

namespace hingerot::align {

// Whether a search should start with bounds. A curve needs every score, and a small search is over
// before they would pay.
bool UsesBounds(Disk disk, int32_t pixel_bytes, const Range& range, const AlignOptions& options);

// About the least work that BoundSectors can take, in the Monitor's unit, and its most memory.
double LeastBoundingWork(Disk disk, const Range& range, const AlignOptions& options);
uint64_t BoundingBytes(Disk disk, int32_t pixel_bytes, const AlignOptions& options, int threads);

// For each sector, bounds on the least Units::Loss in it, its two ends included. When one peak is
// wanted, sectors that cannot hold it may get only a rough lower bound. Empty if the pictures turn
// out to be too much like noise for bounds to pay.
absl::StatusOr<std::vector<Bounds>> BoundSectors(const Patches& patches, const Range& range,
                                                 const AlignOptions& options, Monitor& monitor);

}  // namespace hingerot::align
