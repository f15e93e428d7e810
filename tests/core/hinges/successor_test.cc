// Successor and Predecessor.
#include <gtest/gtest.h>

#include "tests/core/helpers.h"
#include "tests/support/model.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

TEST(Successor, FindsAHingeAmongThousandsOfItsMultiples) {
  const Hinge sixty = *A("hinge:1,0,0").hinge();
  EXPECT_EQ(Successor({kMaxRadius}, A("59." + std::string(900, '9'))), sixty);
  EXPECT_EQ(Predecessor({kMaxRadius}, A("60." + std::string(900, '0') + "1")), sixty);
}

TEST(Successor, MatchesTheVectors) {
  std::vector<std::istringstream> lines = VectorLines("successors.txt");
  for (size_t first = 0; first < lines.size(); first += 12) {
    Disk disk;
    std::string degrees;
    std::vector<Triple> expected(12);
    for (size_t i = 0; i < 12; ++i) lines[first + i] >> disk.radius >> degrees >> expected[i];
    EXPECT_EQ(ListHinges(disk, A(degrees), A("360"), 12), expected);
    Hinge hinge = Predecessor(disk, A(degrees));
    for (const Triple triple : expected) {
      const Hinge next = Successor(disk, Angle::FromHinge(hinge));
      ASSERT_EQ(next.triple(), triple) << disk.radius << " " << degrees;
      EXPECT_EQ(Predecessor(disk, Angle::FromHinge(next)), hinge);
      hinge = next;
    }
  }
}

TEST(Successor, MatchesAScanOfTheDiskInGapsAndBursts) {
  Chooser choose(2);
  const Angle landmarks[] = {A("0"), A("30"), A("45"), A("pyth:4,3,5"), A("pyth:-5,12,13")};
  for (int trial = 0; trial < 360; ++trial) {
    const Disk disk{choose.Between(8, trial % 40 < 2 ? 1500 : 200), kLattices[trial % 2]};
    const Angle offset =
        Angle::FromDegrees(choose.Between(-40, 40), int64_t{disk.radius} << choose.Between(0, 10));
    const Angle angle = trial % 6 == 5 ? choose.Any(disk) : *landmarks[trial % 5].Plus(offset);
    Angle at = angle;
    for (const auto [p, q, k] :
         model::ScanForHinges(disk.radius, disk.lattice == Lattice::kCorner, angle.ToString(), 3)) {
      const Hinge next = Successor(disk, at);
      ASSERT_EQ(next.triple(), (Triple{p, q, k})) << disk.radius << " " << at.ToString();
      EXPECT_EQ(Predecessor(disk, Angle::FromHinge(next, Side::kAfter)), next);
      at = Angle::FromHinge(next);
    }
  }
}

TEST(Successor, AgreesWithTheCursorAtTheLargestRadius) {
  for (const Lattice lattice : kLattices) {
    for (const char* start : {"0", "89.9999", "30", "45", "pyth:4,3,5", "-123.456"}) {
      for (const int heading : {1, -1}) {
        const Disk disk{kMaxRadius, lattice};
        const Angle to = A(start).PlusQuarterTurns(heading);
        const std::vector<Triple> listed = ListHinges(disk, A(start), to, 40);
        ASSERT_EQ(listed.size(), 40u);
        for (size_t i = 1; i < listed.size(); ++i) {
          const Angle at = Angle::FromHinge(Hinge(lattice, listed[i - 1]));
          ASSERT_EQ((heading > 0 ? Successor(disk, at) : Predecessor(disk, at)).triple(),
                    listed[i]);
        }
      }
    }
  }
}

}  // namespace
}  // namespace hingerot
