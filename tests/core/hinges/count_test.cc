// CountHinges.
#include <gtest/gtest.h>

#include "tests/core/helpers.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

uint64_t CountByCursor(Disk disk, const Angle& from, const Angle& to) {
  HingeCursor cursor(disk, from, to);
  uint64_t listed = 0;
  while (const size_t more = cursor.Next().size()) listed += more;
  return listed;
}

TEST(CountHinges, MatchesTheVectorsAndTheTables) {
  for (auto& line : VectorLines("counts.txt")) {
    int radius;
    line >> radius;
    for (const Lattice lattice : kLattices) {
      uint64_t expected;
      line >> expected;
      const Disk disk{radius, lattice};
      EXPECT_EQ(CountHinges(disk, A("0"), A("360")).value(), expected) << radius;
      if (radius > 256) continue;
      uint64_t stored = 0, bytes = 0;
      for (int64_t i = 0; i < HingePage::CountFor(disk); ++i) {
        const HingePage page(disk, i);
        stored += page.size(), bytes += page.memory_bytes();
      }
      EXPECT_EQ(8 * stored - (lattice == Lattice::kCorner ? 4 : 0), expected) << radius;
      EXPECT_TRUE(radius < 16 || bytes <= 6 * stored) << radius;
    }
  }
}

TEST(CountHinges, AgreesWithAListingOfAnyRange) {
  Chooser choose(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Disk disk{choose.Between(1, trial % 10 < 2 ? 40 : 9), kLattices[trial % 2]};
    const Angle from = choose.Any(disk), to = choose.Any(disk);
    const std::vector<Triple> listed = ListHinges(disk, from, to);
    ASSERT_EQ(CountHinges(disk, from, to).value(), listed.size())
        << from.ToString() << " " << to.ToString();
  }
}

// The count comes from sums over rows and knows nothing of windows, so it shows that large
// tables miss no hinge, in gaps and bursts too.
TEST(CountHinges, AgreesWithTheTablesOfALargeRadius) {
  for (const Lattice lattice : kLattices) {
    for (const char* start : {"-0.03", "29.99", "36.86", "44.99", "77"}) {
      const Disk disk{700, lattice};
      const Angle from = A(start), to = *from.Plus(A(from < A("0") ? "0.08" : "0.02"));
      const auto below = [&](const Angle& a) { return CountHinges(disk, A("-10"), a).value(); };
      EXPECT_EQ(CountByCursor(disk, from, to), below(to) - below(from)) << start;
    }
  }
}

TEST(CountHinges, FollowsTheCubeLawAtRadius4096) {
  for (const Lattice lattice : kLattices) {
    const Disk disk{4096, lattice};
    const uint64_t count = CountHinges(disk, A("0"), A("360")).value();
    EXPECT_NEAR(static_cast<double>(count) / EstimateHinges(disk, 360), 1, 0.001);
    EXPECT_EQ(count, 4 * CountHinges(disk, A("17"), A("107")).value());
  }
}

// Each range spans a place where the sums change their form, or ends on a hinge with thousands of
// multiples.
TEST(CountHinges, AgreesWithAListingAtTheLargestRadius) {
  for (const auto& [lattice, from, to] :
       {std::tuple{Lattice::kPixel, "0", "0.0004371396"},
        std::tuple{Lattice::kPixel, "29.999999", "30"},
        std::tuple{Lattice::kCorner, "44.9999995", "45.0000005"}}) {
    const Disk disk{kMaxRadius, lattice};
    EXPECT_EQ(CountHinges(disk, A(from), A(to)).value(), CountByCursor(disk, A(from), A(to))) << to;
  }
}

}  // namespace
}  // namespace hingerot
