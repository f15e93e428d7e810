// From billions of scores to a few peaks, by way of a small summary of each sector.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/src/align/cost.h"
#include "core/src/align/range.h"

namespace hingerot::align {

// Neighboring rotations of equal cost.
struct Run {
  Cost cost;
  Place first;
  Place last;
};

// Consecutive rotations whose hinges lie in one sector. Any of its three runs may be the same.
struct Stretch {
  int32_t sector;
  Run head;
  Run best;  // The first of the best.
  Run tail;
};

// Adds the rotations that follow those of `stretches`, which keeps one stretch for each sector.
void Append(std::vector<Stretch>& stretches, Stretch next);

// The least cost in each sector. Requires: `stretches` covers the range.
std::vector<Cost> BestOfSectors(std::span<const Stretch> stretches);

struct CostedPeak {
  Cost cost;
  Interval interval;
  Angle angle;
};

// The peaks, best first. `sectors` is BestOfSectors(stretches).
std::vector<CostedPeak> FindPeaks(std::span<const Stretch> stretches, std::span<const Cost> sectors,
                                  Disk disk, const Range& range, const AlignOptions& options);

}  // namespace hingerot::align
