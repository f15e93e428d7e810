// How a table's pages divide the first octant.
#pragma once

#include "core/src/hinges/window.h"

namespace hingerot {

// The first tick past 45°: ceil((√2 − 1)·2^52).
inline constexpr Tick kOctantTicks = 6369051672525773 - kQuadrantTicks;

// 45°, which is a hinge of every disk about a corner. It is the last of that lattice's table, and
// its own mirror image.
inline constexpr Hinge kDiagonal(Lattice::kCorner, {0, 0, 0});

// Page i covers the ticks from i to i + 1 times this. Sorting one stays within the L2 cache.
inline Tick PageTicks(Disk disk) { return WindowTicksFor(disk, 6000); }

}  // namespace hingerot
