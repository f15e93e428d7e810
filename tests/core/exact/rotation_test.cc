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

}  // namespace
}  // namespace hingerot
