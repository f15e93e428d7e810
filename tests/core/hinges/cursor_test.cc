// HingeCursor, and the pages that it reads.
#include <gtest/gtest.h>

#include <algorithm>

#include "hingerot/core/errors.h"
#include "tests/core/helpers.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

TEST(HingeCursor, MatchesTheListsInBothDirections) {
  for (const auto& [name, disk] : {std::pair{"hinges_pixel_5.txt", Disk{5, Lattice::kPixel}},
                                   std::pair{"hinges_corner_4.txt", Disk{4, Lattice::kCorner}}}) {
    std::vector<Triple> expected;
    for (auto& line : VectorLines(name)) {
      double degrees;
      line >> expected.emplace_back() >> degrees;
      EXPECT_NEAR(Hinge(disk.lattice, expected.back()).Degrees(), degrees, 1e-12);
    }
    EXPECT_EQ(ListHinges(disk, A("0"), A("360")), expected);
    std::reverse(expected.begin(), expected.end());
    EXPECT_EQ(ListHinges(disk, A("-720"), A("-1080")), expected);
  }
}

TEST(HingeCursor, IncludesAHingeAtTheStartButNotAtTheEnd) {
  const std::vector<Triple> thirty = {{0, 1, -1}}, sixty = {{1, 0, 0}};
  EXPECT_EQ(ListHinges({1}, A("30"), A("60")), thirty);
  EXPECT_EQ(ListHinges({1}, A("60"), A("30")), sixty);
  EXPECT_EQ(ListHinges({1}, A("hinge:0,1,-1+"), A("hinge:1,0,0+")), sixty);
  EXPECT_TRUE(ListHinges({1}, A("30"), A("30")).empty());
  EXPECT_TRUE(ListHinges({0}, A("0"), A("360")).empty());
}

TEST(ValidateRange, BlamesTheEndOfARangeThatIsTooLong) {
  EXPECT_TRUE(ValidateRange(A("1"), A("-359999999")).ok());
  EXPECT_EQ(FaultOf(ValidateRange(A("1"), A("-360000000"))), (Fault{"BAD_RANGE", "to_angle"}));
}

}  // namespace
}  // namespace hingerot
