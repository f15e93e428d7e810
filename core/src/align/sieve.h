// Chooses which sectors to score, until the peaks are sure to be those that scoring all would give.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/src/align/peaks.h"
#include "core/src/align/range.h"
#include "core/src/align/tally.h"
#include "core/src/align/units.h"

namespace hingerot::align {

class Sieve {
 public:
  // `bounds` come from BoundSectors.
  Sieve(std::vector<Bounds> bounds, Disk disk, const Range& range, const Units& units,
        const AlignOptions& options);

  // The sectors to score next, in rising order, which it counts as scored from now on. Empty once
  // peaks() is final.
  std::vector<Sectors> Next();

  // Takes the stretches of the sectors that Next returned.
  void Take(std::span<const Stretch> stretches);

  const std::vector<Candidate>& peaks() const { return peaks_; }

 private:
  std::vector<int32_t> InDoubt() const;
  std::vector<int32_t> Likeliest(std::vector<int32_t> sectors) const;
  int32_t SectorOfHingeBefore(int32_t sector) const;

  const std::vector<Bounds> bounds_;
  const Disk disk_;
  const Range& range_;
  const Units& units_;
  const Circle circle_;
  const int32_t wanted_peaks_;
  std::vector<double> ceilings_;  // A run that touches the sector and has more loss is no peak.
  std::vector<bool> scored_ = std::vector<bool>(kAlignSectors);
  // Scored, and so is the interval that reaches into the sector from before it.
  std::vector<bool> settled_ = std::vector<bool>(kAlignSectors);
  std::vector<Stretch> stretches_;
  std::vector<Candidate> peaks_;
  int rounds_ = 0;
};

}  // namespace hingerot::align
