#include "hingerot/core/rotation.h"

#include <gtest/gtest.h>

#include "tests/core/helpers.h"
#include "tests/support/model.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

TEST(Rotation, MatchesTheMapVectors) {
  for (auto& line : testing::VectorLines("maps_3.txt")) {
    std::string degrees;
    Point z, w;
    line >> degrees >> z.x >> z.y >> w.x >> w.y;
    EXPECT_EQ(ToPixels(Rotation(A(degrees)).Map(ToHalfPixels(z, Lattice::kPixel))), w)
        << line.str();
  }
}

TEST(Rotation, MatchesTheModelWhereItsFilterCannotTell) {
  Chooser choose(6);
  for (int trial = 0; trial < 600; ++trial) {
    const Disk disk{trial % 3 == 0 ? kMaxRadius : 20, kLattices[trial % 2]};
    const Angle near = choose.NearHinge(disk);
    const HalfPoint critical = near.hinge()->source();
    for (const Angle& angle :
         {near, choose.Any(disk), A("30." + std::string(trial % 70, '0') + "1")}) {
      const Rotation rotation(angle);
      const model::Turn turn(angle.ToString());
      for (HalfPoint z : {critical, HalfPoint{0, 131070}, HalfPoint{77777, 77777}}) {
        for (int j = 0; j < 4; ++j, z = QuarterTurn(z)) {
          const HalfPoint w = rotation.Map(z);
          ASSERT_EQ((model::Xy{w.x, w.y}), turn.Map({z.x, z.y})) << angle.ToString();
        }
      }
    }
  }
}

// At 90° the point (4, 2) lands on the line x = −2, and at 60° the point (2, 0) on x = 1. Both move
// left as the angle grows. The second round is answered from memory, by angles with the same rest.
TEST(Rotation, TellsTheSideOfAnAngleOf95000Digits) {
  const auto compare = [](const std::string& degrees, HalfPoint z, int32_t line) {
    return Rotation(Angle::Parse(degrees, kMaxAccumulatedAngleCharacters).value())
        .CompareX(z, line);
  };
  const std::string below = "." + std::string(95'000, '9');
  const std::string above = "." + std::string(94'999, '0') + "1";
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(compare("89" + below, {4, 2}, -2), 1);
    EXPECT_EQ(compare("90" + above, {4, 2}, -2), -1);
    EXPECT_EQ(compare("59" + below, {2, 0}, 1), 1);
    EXPECT_EQ(compare("60" + above, {2, 0}, 1), -1);
  }
}

}  // namespace
}  // namespace hingerot
