#include "hingerot/core/points.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <numeric>

#include "tests/core/helpers.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

// An image whose pixels are their own numbers, from 1, with any center and canvas.
struct Numbered {
  Numbered(Chooser& choose, Mode mode)
      : width(choose.Between(1, 12)),
        height(choose.Between(1, 12)),
        pixels(static_cast<size_t>(width) * height),
        angle(choose.Any({8})) {
    std::iota(pixels.begin(), pixels.end(), 1);
    PictureOptions options = {.mode = mode, .second_layer = mode == Mode::kLayers};
    if (const int kind = choose.Between(0, 3); kind < 2) {
      options.center = {2 * choose.Between(-9, 20) + kind, 2 * choose.Between(-9, 20) + kind};
    }
    plan = PlanPicture({width, height, 1, {}}, options, angle).value();
    picture = Rotate({width, height, 1, pixels}, angle, options)->pixels;
  }

  int At(PicturePoint cell, int layer = 0) const {
    const Canvas canvas = plan.layout.canvas;
    return picture.at((layer * canvas.height + std::lround(cell.y)) * canvas.width +
                      std::lround(cell.x));
  }

  int width, height;
  Bytes pixels, picture;
  Angle angle;
  PicturePlan plan;
};

TEST(MapPoints, TakesAPixelToTheCellThatHoldsItAndBack) {
  Chooser choose(1);
  for (int i = 0; i < 200; ++i) {
    const Numbered n(choose, i % 2 == 0 ? Mode::kLayers : Mode::kShear);
    for (const int pixel : n.pixels) {
      const int row = (pixel - 1) / n.width;
      PicturePoint point = {1.0 * ((pixel - 1) % n.width), 1.0 * row};
      MapPoints(n.plan, n.angle, {&point, 1});
      ASSERT_EQ(point, (PicturePoint{std::round(point.x), std::round(point.y)}));
      const int on_top = n.At(point);
      ASSERT_EQ(on_top == pixel ? on_top : n.At(point, 1), pixel);
      UnmapPoints(n.plan, n.angle, {&point, 1});
      ASSERT_EQ(point.y * n.width + point.x + 1, on_top);
    }
  }
}

TEST(UnmapPoints, TakesAFilledCellToWithinHalfAPixelOfWhatItShows) {
  Chooser choose(2);
  for (int i = 0; i < 100; ++i) {
    const Numbered n(choose, Mode::kFilled);
    for (int cell = 0; cell < std::ssize(n.picture); ++cell) {
      if (n.picture[cell] == 0) continue;
      const auto [row, column] = std::div(cell, n.plan.layout.canvas.width);
      const auto [source_row, source_column] = std::div(n.picture[cell] - 1, n.width);
      PicturePoint point = {1.0 * column, 1.0 * row};
      UnmapPoints(n.plan, n.angle, {&point, 1});
      ASSERT_NEAR(point.x, source_column, 0.5 + 1e-9);
      ASSERT_NEAR(point.y, source_row, 0.5 + 1e-9);
      MapPoints(n.plan, n.angle, {&point, 1});
      ASSERT_LT(std::hypot(point.x - column, point.y - row), 1e-9);
    }
  }
}

TEST(MapPoints, MakesQuarterTurnsWithNoRoundingError) {
  for (const char* angle : {"0", "90", "180", "-90", "pyth:0,1,1"}) {
    const PicturePlan plan = PlanPicture({7, 4, 1, {}}, {.center = Center{0, 0}}, A(angle)).value();
    PicturePoint corners[] = {{0, 0}, {6, 0}, {0, 3}, {6, 3}};
    MapPoints(plan, A(angle), corners);
    for (const auto [x, y] : corners) {
      EXPECT_TRUE(x == 0 || x == plan.layout.canvas.width - 1) << angle << ": " << x;
      EXPECT_TRUE(y == 0 || y == plan.layout.canvas.height - 1) << angle << ": " << y;
    }
  }
}

TEST(MapPoints, TurnsOtherPointsAboutTheCenter) {
  const PicturePlan plan = PlanPicture({4, 2, 1, {}}, {.mode = Mode::kShear}, A("90")).value();
  PicturePoint points[] = {{3.5, -0.5}, {NAN, 1}, {1e300, 0}};
  MapPoints(plan, A("90"), points);
  EXPECT_EQ(points[0], (PicturePoint{-0.5, -0.5}));
  EXPECT_TRUE(std::isnan(points[1].y));
  EXPECT_EQ(points[2].y, -1e300);
}

}  // namespace
}  // namespace hingerot
