// Planes, strides, and the ways in which tiles reach memory.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "hingerot/core/redraw.h"
#include "hingerot/core/thread_pool.h"
#include "tests/core/redraw/redraw_check.h"

namespace hingerot::testing {
namespace {

TEST(RedrawPlanes, AreExactHoweverTheyLieInMemory) {
  std::mt19937 random(3);
  const auto between = [&](int32_t low, int32_t high) {
    return std::uniform_int_distribution(low, high)(random);
  };
  const auto arrangement = [&] {
    return Arrangement{between(0, 1) * between(1, 70), between(0, 1) == 1, between(0, 1) == 1};
  };
  ThreadPool pool(2);
  for (int i = 0; i < 120; ++i) {
    const int32_t most = i % 4 == 0 ? 150 : 30;
    const Canvas source = Centered(between(1, most), between(1, most));
    const std::string angle = std::to_string(i % 3 == 0 ? 15 * between(0, 23) : between(0, 359));
    const Reference reference(angle, source, Fit(source, angle), static_cast<Border>(i % 5));
    for (const int32_t size : {between(1, 2), between(3, 4), between(5, 40)}) {
      const int64_t count = between(1, most == 30 ? 9 : 3);
      const Arrangement input = arrangement(), output = arrangement();
      ForEachSimdTarget([&] {
        EXPECT_EQ(reference.CheckPlanes(size, count, input, output, {.pool = &pool}), Mistakes{})
            << "case " << i << ", " << size << "-byte pixels with " << SimdTarget();
      });
    }
  }
}

TEST(RedrawPlanes, AreAllRepaired) {
  const Canvas source = Centered(29, 29);
  const Reference reference("hinge:9,-4,7-", source, source);
  ThreadPool pool(3);
  for (const int32_t size : {1, 4}) {
    EXPECT_EQ(reference.CheckPlanes(size, 1001, {}, {}, {.pool = &pool}), Mistakes{}) << size;
  }
}

// Some of these strides crowd the cache, and so change the tiles or the painter.
TEST(RedrawPlanes, AreExactWithRowsAPowerOfTwoApart) {
  const Canvas source = Centered(170, 161);
  for (const char* angle : {"8", "61", "93"}) {
    const Reference reference(angle, source, source);
    for (const int32_t size : {2, 3, 12}) {
      for (const int64_t stride : {2048, 4096}) {
        EXPECT_EQ(reference.CheckPlanes(size, 1, {.gap = stride - 170 * size}, {}), Mistakes{})
            << size << "-byte pixels at " << angle << ", " << stride << " apart";
      }
    }
  }
}

TEST(RedrawPlanes, MayBeNone) {
  for (const int degrees : {0, 33}) {
    const Layout layout = {Centered(9, 9), Centered(9, 9)};
    const Angle angle = Angle::FromDegrees(degrees);
    EXPECT_TRUE(DrawFilledPlanes({.count = 0}, layout, angle, {.count = 0}).ok());
    EXPECT_TRUE(DrawLayersPlanes({.count = 0}, layout, 2, angle, {.count = 0}).ok());
  }
}

// As NumPy's broadcasting makes them.
TEST(RedrawPlanes, MayRepeatOneRow) {
  const Layout layout = {Centered(90, 70), Centered(90, 70)};
  std::vector<uint8_t> image(layout.source.cells()), expected(image.size()), out(image.size());
  for (size_t i = 0; i < image.size(); ++i) image[i] = static_cast<uint8_t>(1 + i % 90);
  const std::vector<uint8_t> row(image.begin(), image.begin() + 90);
  const Angle angle = Angle::FromDegrees(33);
  ASSERT_TRUE(DrawFilled(image, layout, angle, expected).ok());
  ASSERT_TRUE(DrawFilledPlanes({row.data(), 0}, layout, angle, {out.data(), 90}).ok());
  EXPECT_EQ(out, expected);
}

// Past 16 MiB an output is written around the cache, but for the ends of its rows.
TEST(Redraw, StreamsTheSamePictureThatItDrawsInStrips) {
  ThreadPool pool(2);
  for (const int32_t size : {1, 2, 3, 12, 31}) {
    const Canvas source = Centered(701, 501);
    const Canvas canvas = Centered(1001, (17'000 / size) | 1);
    const size_t row_bytes = static_cast<size_t>(canvas.width) * size;
    std::vector<uint8_t> image(source.cells() * size), strips(canvas.cells() * size);
    std::ranges::generate(image, std::minstd_rand());
    for (const int degrees : {20, 110}) {
      const Angle angle = Angle::FromDegrees(degrees);
      for (int32_t row = 0; row < canvas.height; row += 150) {
        const Canvas strip = {canvas.PointAt(0, row), canvas.width,
                              std::min(150, canvas.height - row)};
        const std::span out(&strips[row * row_bytes], strip.height * row_bytes);
        ASSERT_TRUE(DrawFilled(image, {source, strip, size, {7, 8, 9}}, angle, out).ok());
      }
      ForEachSimdTarget([&] {
        std::vector<uint8_t> whole(strips.size());
        const Layout layout = {source, canvas, size, {7, 8, 9}};
        EXPECT_TRUE(DrawFilled(image, layout, angle, whole, {.pool = &pool}).ok());
        EXPECT_TRUE(whole == strips) << size << " bytes at " << degrees << " with " << SimdTarget();
      });
    }
  }
}

}  // namespace
}  // namespace hingerot::testing
