#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "hingerot/core/image.h"
#include "tests/core/helpers.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

// By the slow model, cell by cell.
bool ShowsNoFill(Canvas source, Canvas canvas, const model::Turn& turn) {
  const Bytes picture =
      turn.Filled(Bytes(source.cells(), 1), ToModel(source), ToModel(canvas), {0});
  return std::ranges::count(picture, 0) == 0;
}

TEST(InnerCanvas, IsTheLargestCenteredRectangleWithoutFill) {
  Chooser choose(1);
  for (int i = 0; i < 60; ++i) {
    const int width = choose.Between(1, 9);
    const int height = 2 * choose.Between(1, 4) + width % 2;
    const Canvas source = Canvas::Around(Center::Default(width, height), width, height);
    const Angle angle = choose.Any({6, source.lattice()});
    const model::Turn turn(angle.ToString());
    const Canvas inner = InnerCanvas(source, angle).value();
    ASSERT_EQ(inner.center(), (Center{inner.width - 1, inner.height - 1}));
    ASSERT_TRUE(ShowsNoFill(source, inner, turn));
    for (int w = 2 - width % 2; w <= 13; w += 2) {
      int h = 2 - width % 2;
      while (w * h <= inner.width * inner.height) h += 2;
      ASSERT_FALSE(ShowsNoFill(source, Canvas::Around({w - 1, h - 1}, w, h), turn))
          << w << "x" << h;
    }
  }
}

TEST(InnerCanvas, FollowsTheMiddleOfTheImageAboutAnyCenter) {
  Chooser choose(2);
  for (int i = 0; i < 100; ++i) {
    const int width = choose.Between(3, 14), height = choose.Between(3, 14);
    const Center center = {2 * choose.Between(-20, 30) + i % 2,
                           2 * choose.Between(-20, 30) + i % 2};
    const Canvas source = Canvas::Around(center, width, height);
    const Angle angle = choose.Any({9, source.lattice()});
    const Canvas inner = InnerCanvas(source, angle).value();
    ASSERT_TRUE(ShowsNoFill(source, inner, model::Turn(angle.ToString())));
    const auto middle = [](Canvas c) {
      return std::complex<double>(c.top_left.x + c.width - 1, c.top_left.y - c.height + 1);
    };
    const auto off =
        middle(inner) - middle(source) * std::polar(1.0, angle.Degrees() * std::numbers::pi / 180);
    ASSERT_LE(std::max(std::abs(off.real()), std::abs(off.imag())), 1 + 1e-9);
    const Angle quarters = Angle().PlusQuarterTurns(i / 2);
    ASSERT_EQ(InnerCanvas(source, quarters), FitCanvas(source, quarters));
  }
}

TEST(InnerCanvas, CannotGrowOnTheLargestImagesAboutTheFarthestCenter) {
  for (const int32_t height : {3, kMaxImageSide}) {
    const Canvas source =
        Canvas::Around({-2 * kMaxCenterOffset, -2 * kMaxCenterOffset}, kMaxImageSide, height);
    for (const char* angle : {"30", "135", "-0.001"}) {
      const model::Turn turn(angle);
      const Canvas inner = InnerCanvas(source, A(angle)).value();
      // The turned image is convex, so the corners speak for the rest.
      const auto fits = [&](int32_t wider, int32_t taller) {
        bool all = true;
        for (const int32_t column : {-wider, inner.width - 1 + wider}) {
          for (const int32_t row : {-taller, inner.height - 1 + taller}) {
            const HalfPoint w = inner.PointAt(column, row);
            const model::Xy z = turn.InverseMap({w.x, w.y});
            all = all && source.CellAt({z[0], z[1]}) >= 0;
          }
        }
        return all;
      };
      EXPECT_TRUE(fits(0, 0)) << height << " " << angle;
      EXPECT_FALSE(fits(1, 0) || fits(0, 1)) << height << " " << angle;
    }
  }
}

TEST(FullTurnInnerCanvas, ShowsNoFillAtAnyAngleAndCannotGrow) {
  for (const Size size : {Size{9, 12}, {8, 10}, {7, 7}, {1, 1}, {2, 6}}) {
    const auto [width, height] = size;
    const Canvas source = Canvas::Around(Center::Default(width, height), width, height);
    const auto always_shows_image = [&](Canvas canvas) {
      const Disk disk = {std::max(canvas.Radius(), 1), source.lattice()};
      return std::ranges::all_of(ListHinges(disk, A("0"), A("90")), [&](Triple triple) {
        const Angle angle = Angle::FromHinge({disk.lattice, triple});
        return ShowsNoFill(source, canvas, model::Turn(angle.ToString()));
      });
    };
    const std::optional<Canvas> inner = FullTurnInnerCanvas(source);
    ASSERT_TRUE(inner.has_value());
    EXPECT_TRUE(always_shows_image(*inner));
    EXPECT_FALSE(
        always_shows_image(SizedCanvas(source.lattice(), inner->width + 2, inner->height)));
    EXPECT_FALSE(
        always_shows_image(SizedCanvas(source.lattice(), inner->width, inner->height + 2)));
  }
  EXPECT_EQ(FullTurnInnerCanvas(Canvas::Around({-2, 4}, 9, 9)), std::nullopt);
}

}  // namespace
}  // namespace hingerot
