#include "hingerot/core/hinge.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "hingerot/core/rotation.h"
#include "tests/core/helpers.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

TEST(Hinge, ReducesToThePrimaryTripleAndRefusesOthers) {
  EXPECT_EQ(Hinge::Create(Lattice::kPixel, 3, 0, 1)->triple(), (Triple{1, 0, 0}));
  EXPECT_EQ(Hinge::Create(Lattice::kCorner, 2, 2, 0)->triple(), (Triple{0, 0, 0}));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 1, 1, 1).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 0, 0, 0).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 5, 5, INT64_MIN).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Hinge::Create(Lattice::kPixel, 65536, 1, 0).status()));
}

TEST(Hinge, OrdersPairsThatDoublesCannot) {
  for (auto& line : VectorLines("close_pairs.txt")) {
    Triple s, t;
    line >> s >> t;
    const Hinge a(Lattice::kPixel, s), b(Lattice::kPixel, t);
    EXPECT_LT(a, b);
    EXPECT_GT(b, a);
    EXPECT_LT(Rotation(Angle::FromHinge(a, Side::kAfter)).CompareToHinge(b), 0);
    const std::vector<Triple> listed = ListHinges({kMaxRadius}, Angle::FromHinge(a), A("360"), 99);
    EXPECT_EQ(listed.front(), s);
    EXPECT_NE(std::find(listed.begin(), listed.end(), t), listed.end());
  }
}

}  // namespace
}  // namespace hingerot
