// Finds the peaks: by bounds and then scores where that pays, and otherwise by scoring everything.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/src/align/patches.h"
#include "core/src/align/peaks.h"
#include "core/src/align/range.h"
#include "core/src/align/units.h"

namespace hingerot::align {

struct Searched {
  std::vector<Candidate> peaks;
  std::vector<Cost> sectors;  // The best of each, for a curve.
  uint64_t intervals = 0;
  uint64_t intervals_scored = 0;
};

// Fails if it is cancelled, or passes options.max_rotations.
absl::StatusOr<Searched> Search(const Patches& patches, int32_t pixel_bytes, const Range& range,
                                const Units& units, const AlignOptions& options,
                                const Resources& resources);

}  // namespace hingerot::align
