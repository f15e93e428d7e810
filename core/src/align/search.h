// Cuts a range into chunks and shares them among threads.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/src/align/patches.h"
#include "core/src/align/peaks.h"
#include "core/src/align/range.h"

namespace hingerot::align {

struct Searched {
  std::vector<Stretch> stretches;  // The whole range, in order.
  uint64_t intervals = 0;
};

// A bound on the memory of a search and of finding its peaks.
uint64_t SearchBytes(Disk disk, const Range& range, const Resources& resources);

// Fails only if it is cancelled.
absl::StatusOr<Searched> Search(const Patches& patches, const Range& range,
                                const AlignOptions& options, const Resources& resources);

}  // namespace hingerot::align
