// Scores every rotation of some sectors. It cuts them into chunks and shares those among threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/src/align/monitor.h"
#include "core/src/align/scan.h"

namespace hingerot::align {

// A bound on the memory of a Stepper and of finding peaks.
uint64_t SteppingBytes(Disk disk, const Range& range, int threads);

class Stepper {
 public:
  Stepper(const Patches& patches, const Range& range, Score score, const Resources& resources,
          Monitor& monitor);

  // The stretches of those sectors, in order. Requires: the pieces rise, and do not overlap.
  absl::StatusOr<std::vector<Stretch>> Step(std::span<const Sectors> pieces);

  // The intervals between hinges in the whole range.
  absl::StatusOr<uint64_t> CountIntervals() const;
  // The hinges that Step has crossed.
  uint64_t hinges() const { return hinges_; }

 private:
  struct Work;
  Work Divide(std::span<const Sectors> pieces) const;

  const Patches& patches_;
  const Range& range_;
  const Scanner scanner_;
  const Resources& resources_;
  Monitor& monitor_;
  const Angle first_, last_;  // As in Range.
  const Angle start_, end_;   // A cursor between these meets their hinges and all between.
  std::atomic<uint64_t> hinges_ = 0;
};

}  // namespace hingerot::align
