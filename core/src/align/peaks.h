// From billions of scores to a few peaks, by way of a small summary of each sector.
#pragma once

#include <algorithm>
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

// A whole run, and the sectors it touches. One that passes the start of a full turn begins at a
// negative sector.
struct Candidate {
  Run run;
  int32_t first_sector;
  int32_t last_sector;
};

// Distances around the circle, in sectors.
class Circle {
 public:
  Circle(const Range& range, double separation_degrees)
      : turn_(360 / range.degrees() * kAlignSectors),
        separation_(separation_degrees / range.degrees() * kAlignSectors) {}

  // Whether any angle of sectors `first` to `last` is within the separation of the run's sectors.
  bool IsNear(const Candidate& run, int32_t first, int32_t last) const {
    const double direct = std::max(first - run.last_sector, run.first_sector - last);
    const double around = turn_ - std::max(last - run.first_sector, run.last_sector - first);
    return std::min(direct, around) - 1 < separation_;
  }

  // Sectors no further apart than this are near.
  int32_t reach() const {
    return static_cast<int32_t>(std::min<double>(separation_, kAlignSectors));
  }

 private:
  double turn_;
  double separation_;
};

// The runs that no sector near them beats, in order. `sectors` is BestOfSectors(stretches).
std::vector<Candidate> LocalBests(std::span<const Stretch> stretches, std::span<const Cost> sectors,
                                  const Range& range, const Circle& circle);

// The best `most` of them, best first, leaving out each that is near an earlier one.
std::vector<Candidate> BestApart(std::vector<Candidate> runs, const Circle& circle, int32_t most);

// As in Peak.
Interval IntervalOf(const Run& run, Disk disk);
Angle PlainestAngle(const Interval& interval, const Range& range);

}  // namespace hingerot::align
