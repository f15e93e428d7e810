#include "core/src/hinges/window.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/src/hinges/reduce.h"
#include "tests/core/helpers.h"

namespace hingerot {
namespace {

std::vector<std::array<int32_t, 3>> Found(decltype(&ForEachTripleRun) search, Disk disk,
                                          Window window) {
  std::vector<std::array<int32_t, 3>> triples;
  search(disk, window, [&](const TripleRun& run) {
    for (int32_t i = 0; i < run.count; ++i) triples.push_back({run[i].p, run[i].q, run[i].k});
    return true;
  });
  std::sort(triples.begin(), triples.end());
  return triples;
}

// Windows of every width, around hinges and at the angles where the lattice is most lopsided.
TEST(Window, HoldsTheTriplesThatAScanOfTheDiskFinds) {
  Chooser choose(1);
  size_t seen = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const Disk disk{choose.Between(1, trial % 100 < 2 ? 150 : 12), kLattices[trial % 2]};
    const Angle angle = choose.Any(disk);
    const Rotation rotation(angle.PlusQuarterTurns(-angle.Quadrant()));
    const int halvings = choose.Between(0, trial % 3 == 0 ? 50 : 5);
    const Tick width = std::max(MaxWindowTicks(disk) >> halvings, kMinWindowTicks);
    const Tick low = std::clamp<Tick>(
        TickOf(rotation.cos_fixed(), rotation.sin_fixed()) - width / 2 * choose.Between(0, 2), 0,
        kQuadrantTicks - width);
    const auto expected = Found(ForEachTripleByScan, disk, {low, low + width});
    ASSERT_EQ(Found(ForEachTripleRun, disk, {low, low + width}), expected)
        << disk.radius << " " << low << " " << width;
    seen += expected.size();
  }
  EXPECT_GT(seen, 30000u);
}

TEST(Defect, GrowsWithSkewButNotWithLength) {
  EXPECT_EQ(Defect({{{0x1p-40, 0, 0}, {0, 0, 3}, {0, -0x1p40, 0}}}), 1);
  EXPECT_EQ(Defect({{{1, 0, 0}, {0, 1, 0}, {5000, 0, 1}}}), 5001);
  EXPECT_EQ(Defect({{{1, 0, 0}, {0, 1, 0}, {1, 1, 0}}}), HUGE_VAL);
}

}  // namespace
}  // namespace hingerot
