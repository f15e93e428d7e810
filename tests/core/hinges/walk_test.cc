#include "hingerot/core/walk.h"

#include <gtest/gtest.h>

#include "hingerot/core/rotation_map.h"
#include "tests/core/helpers.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

TEST(Turn, ShowsAnObserverEveryMoveOfEitherMap) {
  struct Follower {
    DiskRows rows;
    std::vector<HalfPoint> images;
    int mismatches = 0, steps = 0;
    void OnMove(Move move) {
      HalfPoint& image = images[rows.IndexOf(ToPixels(move.source))];
      mismatches += image != move.from;
      image = move.to;
    }
    void OnStep(Hinge, Side) { ++steps; }
  };
  const Disk disk{5};
  Follower start{DiskRows(disk), {}};
  for (size_t i = 0; i < start.rows.size(); ++i) {
    start.images.push_back(ToHalfPixels(start.rows[i], disk.lattice));
  }
  Follower forward = start, inverse = start;
  ASSERT_TRUE(Turn(disk, A("0"), A("-30"), forward).ok());
  ASSERT_TRUE(Turn<MapOf::kInverse>(disk, A("0"), A("390"), inverse).ok());
  EXPECT_EQ(forward.images, inverse.images);
  EXPECT_EQ(forward.mismatches + inverse.mismatches, 0);
  EXPECT_EQ(inverse.steps - forward.steps, 512);
}

// The example in docs/core.md.
TEST(Turn, LetsAnObserverSearchEveryRotation) {
  struct Outermost {
    int64_t growth = 0, best = 0;
    std::optional<Angle> where;
    void OnMove(Move move) { growth += Norm(move.to) - Norm(move.from); }
    void OnStep(Hinge hinge, Side side) {
      if (growth > best) best = growth, where = Angle::FromHinge(hinge, side);
    }
  } observer;
  ASSERT_TRUE(Turn(Disk{20}, Angle(), Angle::FromDegrees(45), observer).ok());
  const model::Turn turn(observer.where.value().ToString());
  const DiskRows rows({20});
  int64_t growth = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const HalfPoint z = ToHalfPixels(rows[i], Lattice::kPixel);
    const auto [x, y] = turn.Map({z.x, z.y});
    growth += Norm({x, y}) - Norm(z);
  }
  EXPECT_EQ(growth, observer.best);
}

}  // namespace
}  // namespace hingerot
