// LocatePairs.
#include <gtest/gtest.h>

#include <cmath>

#include "hingerot/core/errors.h"
#include "hingerot/core/locate.h"
#include "tests/core/helpers.h"
#include "tests/support/model.h"

namespace hingerot {
namespace {

absl::StatusOr<Located> LocateAll(Lattice lattice, const std::vector<PointPair>& pairs) {
  return LocatePairs(lattice, pairs.size(), [&](size_t i) { return pairs[i]; });
}

std::vector<PointPair> WholeMap(Disk disk, const Angle& angle) {
  const model::Turn turn(angle.ToString());
  std::vector<PointPair> pairs;
  for (int q = disk.radius; q >= -disk.radius; --q) {
    for (int p = -disk.radius; p <= disk.radius; ++p) {
      const HalfPoint z = ToHalfPixels({p, q}, disk.lattice);
      const auto [x, y] = turn.Map({z.x, z.y});
      if (disk.Contains(z)) pairs.push_back({{p, q}, ToPixels({x, y})});
    }
  }
  return pairs;
}

TEST(LocatePairs, FindsTheIntervalOrHingeOfAWholeMap) {
  Chooser choose(3);
  for (int trial = 0; trial < 200; ++trial) {
    const Disk disk{choose.Between(1, 12), kLattices[trial % 2]};
    const Angle angle = choose.Any(disk);
    const Located located = LocateAll(disk.lattice, WholeMap(disk, angle)).value();
    EXPECT_EQ(located.radius, disk.radius);
    ASSERT_EQ(located.intervals, std::vector{Locate(disk, angle)}) << angle.ToString();
    const BoundedAngle phi = Representative(located.intervals[0]);
    EXPECT_EQ(Locate(disk, phi.angle), located.intervals[0]);
    EXPECT_LE(std::abs(std::remainder(phi.angle.Degrees() - angle.Degrees(), 360)),
              phi.error_bound_degrees + 1e-13);
  }
}

// Tries every rotation map of a disk, to see exactly which ones a few pairs allow.
TEST(LocatePairs, ReportsEveryAngleThatAFewPairsAllow) {
  Chooser choose(4);
  for (const Lattice lattice : kLattices) {
    const Disk disk{3, lattice};
    std::vector<std::pair<Angle, std::vector<PointPair>>> maps;
    for (const Triple triple : ListHinges(disk, A("0"), A("360"))) {
      for (const Side side : {Side::kBefore, Side::kOn, Side::kAfter}) {
        const Angle angle = Angle::FromHinge({lattice, triple}, side);
        maps.emplace_back(angle, WholeMap(disk, angle));
      }
    }
    for (int trial = 0; trial < 150; ++trial) {
      const std::vector<PointPair>& truth = maps[choose.Between(0, maps.size() - 1)].second;
      const int i = choose.Between(0, 10), j = choose.Between(0, truth.size() - 1);
      const Located located = LocateAll(lattice, {truth[i], truth[j]}).value();
      ASSERT_EQ(located.intervals.size(), 1u);  // docs/algorithm.md proves that it always is.
      const Interval& found = located.intervals[0];
      const Angle first =
          Angle::FromHinge(found.lower, found.includes_lower ? Side::kOn : Side::kAfter);
      const Angle last =
          Angle::FromHinge(found.upper, found.includes_upper ? Side::kOn : Side::kBefore);
      for (const auto& [angle, map] : maps) {
        const bool inside =
            first <= last ? first <= angle && angle <= last : first <= angle || angle <= last;
        ASSERT_EQ(inside, map[i].image == truth[i].image && map[j].image == truth[j].image);
      }
    }
  }
}

TEST(LocatePairs, NamesThePairAtFault) {
  const std::vector<PointPair> whole = WholeMap({6}, A("17"));
  for (size_t i = 0; i < whole.size(); ++i) {
    std::vector<PointPair> pairs = whole;
    pairs[i].image.x += 2;
    const absl::Status status = LocateAll(Lattice::kPixel, pairs).status();
    EXPECT_NE(status.message().find("pair " + std::to_string(i + 1) + " "), std::string::npos)
        << status;
    EXPECT_EQ(FaultOf(status), (Fault{"INVALID_VALUE", "pairs"}));
  }
  EXPECT_TRUE(absl::IsInvalidArgument(LocateAll(Lattice::kPixel, {}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(LocateAll(Lattice::kPixel, {{{0, 0}, {0, 0}}}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(LocateAll(Lattice::kPixel, {{{INT32_MIN, 0}, {}}}).status()));
}

}  // namespace
}  // namespace hingerot
