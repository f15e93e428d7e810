// Scores the rotations of one short arc.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/src/align/patches.h"
#include "core/src/align/peaks.h"
#include "core/src/align/range.h"
#include "hingerot/core/hinge_page.h"

namespace hingerot::align {

// The hinges in [from, to), within one octant, and the interval after each.
struct Chunk {
  Angle from;
  Angle to;
  bool omits_first_hinge = false;
  std::optional<Hinge> omits_interval_after = {};  // If set, the last hinge.
};

struct Scan {
  const Patches& patches;
  const Range& range;
  const Chunk& chunk;
  PageSource* pages;
  // Told every so often how many more hinges are done. False ends the scan.
  std::function<bool(uint64_t)> proceed;
};

using Scanner = std::vector<Stretch> (*)(const Scan&);

// The scanner that is compiled for this score and these patches.
Scanner ScannerFor(Score score, const Patches& patches);

}  // namespace hingerot::align
