#include "hingerot/core/layered_image.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "tests/core/helpers.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

TEST(LayeredImage, EqualsTheModelAfterAnyWalkWithoutTheOriginal) {
  Chooser choose(12);
  for (int trial = 0; trial < 80; ++trial) {
    const Sample sample(choose, 12);
    Bytes original = sample.pixels;
    ImageView view = sample.view();
    view.pixels = original;
    LayeredImage image =
        LayeredImage::Create(view, choose.Any(sample.disk()), sample.options).value();
    original = Bytes();
    for (int leg = 0; leg < 5; ++leg) {
      ASSERT_TRUE(image.TurnTo(choose.Any(sample.disk())).ok());
      ASSERT_EQ(Bytes(image.layers().begin(), image.layers().end()),
                sample.Expected({image.layout(), Mode::kLayers, 2}, image.angle()));
    }
  }
}

TEST(LayeredImage, HoldsEachPixelOnceAtEveryHingeAndComesHome) {
  for (const auto& [width, height] : {std::pair{7, 7}, {6, 8}, {4, 7}, {2, 2}}) {
    Bytes pixels(static_cast<size_t>(width) * height);
    std::iota(pixels.begin(), pixels.end(), 1);
    LayeredImage image = LayeredImage::Create({width, height, 1, pixels}, {}).value();
    const Bytes home(image.layers().begin(), image.layers().end());
    const Disk disk = PhiDisk(image.layout().source);
    for (const Triple triple : ListHinges(disk, A("0"), A("360"))) {
      for (const Side side : {Side::kOn, Side::kAfter}) {
        ASSERT_TRUE(image.TurnTo(Angle::FromHinge({disk.lattice, triple}, side)).ok());
        Bytes held(image.layers().begin(), image.layers().end());
        std::erase(held, 0);
        std::sort(held.begin(), held.end());
        ASSERT_EQ(held, pixels);
      }
    }
    ASSERT_TRUE(image.TurnTo(A("360")).ok());
    EXPECT_TRUE(std::equal(home.begin(), home.end(), image.layers().begin()));
  }
}

}  // namespace
}  // namespace hingerot
