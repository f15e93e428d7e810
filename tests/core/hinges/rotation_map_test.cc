#include "hingerot/core/rotation_map.h"

#include <gtest/gtest.h>

#include "tests/core/helpers.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

TEST(RotationMap, EqualsTheModelAfterAnyWalk) {
  Chooser choose(11);
  for (int trial = 0; trial < 60; ++trial) {
    const Disk disk{choose.Between(1, 16), kLattices[trial % 2]};
    const DiskRows rows(disk);
    RotationMap map = RotationMap::Create(disk, choose.Any(disk)).value();
    for (int leg = 0; leg < 6; ++leg) {
      const model::Turn turn(map.angle().ToString());
      for (size_t i = 0; i < rows.size(); ++i) {
        const HalfPoint z = ToHalfPixels(rows[i], disk.lattice), w = map(z);
        ASSERT_EQ((model::Xy{w.x, w.y}), turn.Map({z.x, z.y})) << map.angle().ToString();
      }
      ASSERT_TRUE(map.TurnTo(choose.Any(disk)).ok());
    }
  }
}

}  // namespace
}  // namespace hingerot
