// Borders.
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/src/redraw/stretch.h"
#include "hingerot/core/border.h"
#include "tests/core/redraw/redraw_check.h"

namespace hingerot::testing {
namespace {

constexpr Border kBorders[] = {Border::kEdge, Border::kReflect, Border::kSymmetric, Border::kWrap};

TEST(Stretch, AgreesWithFold) {
  for (int border = 0; border < 5; ++border) {
    for (int32_t count = 1; count <= 5; ++count) {
      for (int32_t index = -40; index <= 40; ++index) {
        const redraw::Stretch stretch = redraw::StretchFrom(Border(border), index, count);
        ASSERT_GT(stretch.length, 0);
        for (int32_t i = 0; i < std::min(stretch.length, 50); ++i) {
          ASSERT_EQ(stretch.first + i * stretch.step, Fold(Border(border), index + i, count))
              << border << " " << count << " " << index;
        }
      }
    }
  }
}

TEST(RedrawBorder, IsExactForPixelsOfEverySize) {
  const Canvas source = Centered(45, 21);
  for (const Border border : kBorders) {
    for (const char* angle : {"0", "180", "-20", "120"}) {
      ExpectExact(angle, source, Centered(111, 51), {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 32, 33}, {},
                  border);
    }
  }
}

TEST(RedrawBorder, IsExactFarFromTinyImages) {
  for (const Border border : kBorders) {
    for (const Canvas source : {Centered(1, 1), Centered(3, 1), Centered(2, 3)}) {
      for (const char* angle : {"180", "77"}) {
        ExpectExact(angle, source, Centered(71, 41), {1, 3}, {}, border);
        ExpectExact(angle, source, {{-3000, 2000}, 40, 30}, {2, 12}, {}, border);
      }
    }
  }
}

// Whole tiles lie within one copy of the image, flipped or not, or beside one edge.
TEST(RedrawBorder, IsExactAroundALargeImage) {
  for (const Border border : kBorders) {
    ExpectExact("-8", Centered(91, 85), Centered(331, 301), {3, 4}, {}, border);
  }
}

// In place, a tile folds its indices in 32-bit lanes. These are about the largest that it takes.
TEST(RedrawBorder, IsExactBesideALongImage) {
  const Canvas source = Canvas::Around({0, 0}, 14'999, 2);
  for (const Border border : kBorders) {
    for (const int32_t left : {-29'800, -40, 29'800, 29'960}) {
      ExpectExact("0.1", source, {{left, 20}, 40, 20}, {1, 3}, {}, border);
    }
  }
}

// Here the cells whose guesses are wrong lie outside the image.
TEST(RedrawBorder, IsRepairedToo) {
  for (const Border border : kBorders) {
    ExpectExact("hinge:9,-4,7-", Centered(7, 5), Centered(71, 71), {1, 4}, {}, border);
  }
}

}  // namespace
}  // namespace hingerot::testing
