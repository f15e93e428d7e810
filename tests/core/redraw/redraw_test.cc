#include "hingerot/core/redraw.h"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdio>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "hingerot/core/hinge.h"
#include "hingerot/core/thread_pool.h"
#include "tests/core/redraw/redraw_check.h"
#include "tests/support/model.h"

namespace hingerot::testing {

namespace {

// Decimal degrees between 1e-12 and 3e-12 from a hinge, on the given side.
std::string DegreesBeside(Lattice lattice, Triple triple, int side) {
  char text[32];
  std::snprintf(text, sizeof(text), "%.13f", Hinge(lattice, triple).Degrees() + side * 2e-12);
  return text;
}

// Angles that put some point within 20 pixels of the center on a boundary, or far closer to one
// than fixed point can tell.
std::vector<std::string> HardAngles(Lattice lattice) {
  const std::string nines(40, '9');
  const std::string zeros(40, '0');
  if (lattice == Lattice::kPixel) {
    return {"29." + nines,
            "30." + zeros + "1",
            "-59." + nines,
            "hinge:9,-4,7",
            "hinge:9,-4,7-",
            "hinge:9,-4,7+",
            "hinge:1,0,0-",
            "hinge:1,0,0+",
            DegreesBeside(lattice, {9, -4, 7}, -1),
            DegreesBeside(lattice, {-11, 6, 2}, 1)};
  }
  return {"44." + nines,
          "45." + zeros + "1",
          "224." + nines,
          "corner:1,3,1",
          "corner:1,3,1-",
          "corner:1,3,1+",
          "corner:0,0,0-",
          "corner:0,0,0+",
          DegreesBeside(lattice, {1, 3, 1}, -1),
          DegreesBeside(lattice, {-12, 7, -3}, 1)};
}

Canvas SmallImageOn(Lattice lattice) {
  return Centered(71 + Parity(lattice), 67 + Parity(lattice));
}

constexpr Lattice kLattices[] = {Lattice::kPixel, Lattice::kCorner};

TEST(Redraw, EveryTargetIsReachedAndOneIsPortable) {
  std::vector<std::string_view> names;
  ForEachSimdTarget([&] { names.push_back(SimdTarget()); });
  EXPECT_EQ(std::set(names.begin(), names.end()).size(), names.size());
  // The last runs on every processor of its kind.
  const std::set<std::string_view> baselines = {"SCALAR", "EMU128", "SSE2", "NEON"};
  EXPECT_TRUE(baselines.contains(names.back())) << names.back();
  EXPECT_EQ(SimdTarget(), names.front());
}

TEST(Redraw, IsExactNearBoundaries) {
  for (const Lattice lattice : kLattices) {
    const Canvas source = SmallImageOn(lattice);
    for (const std::string& angle : HardAngles(lattice)) {
      ExpectExact(angle, source, Fit(source, angle), {1, 3, 4});
    }
  }
}

// The comparison above can fail: the guesses alone get every drawing wrong beside a hinge.
TEST(Redraw, IsWrongNearBoundariesWithoutTheExactFallback) {
  for (const Lattice lattice : kLattices) {
    const Canvas source = SmallImageOn(lattice);
    for (const std::string& angle : HardAngles(lattice)) {
      if (angle == "hinge:9,-4,7" || angle == "corner:1,3,1") continue;  // Ties go the right way.
      const Reference reference(angle, source, Fit(source, angle));
      ForEachSimdTarget([&] {
        redraw::Filter filter = {.exact_fallback = false};
        const Mistakes mistakes = reference.Check(4, {}, filter);
        EXPECT_GT(filter.failures, 0) << angle;
        EXPECT_GT(std::min({mistakes.filled, mistakes.both_layers, mistakes.undrawn}), 0)
            << angle << " with " << SimdTarget();
      });
    }
  }
}

TEST(Redraw, IsExactAtEveryMultipleOf15Degrees) {
  for (const Canvas source : {Centered(41, 35), Centered(40, 34), Centered(40, 35)}) {
    for (int degrees = -15; degrees <= 360; degrees += 15) {
      const std::string angle = std::to_string(degrees);
      ExpectExact(angle, source, Fit(source, angle), {1, 4});
      ExpectExact(angle, source, source, {3});
    }
  }
}

TEST(Redraw, GuessesTiesRightAndDoubtsLittleElse) {
  const auto filter_of = [](int32_t side, int degrees) {
    const Layout layout = {Centered(side, side), Centered(side, side)};
    std::vector<uint8_t> image(layout.source.cells()), out(image.size());
    redraw::Filter filter;
    EXPECT_TRUE(
        redraw::DrawFilled(image, layout, Angle::FromDegrees(degrees), out, {}, filter).ok());
    return filter;
  };
  for (const redraw::Filter& filter : {filter_of(101, 30), filter_of(100, 45)}) {
    EXPECT_GE(filter.doubts, 100);
    EXPECT_EQ(filter.failures, 0);
  }
  EXPECT_EQ(filter_of(2000, 90).doubts, 0);
  EXPECT_LT(filter_of(2000, 31).doubts, 2000 * 2000 / 5000);
}

TEST(Redraw, MovesPixelsOfEverySize) {
  std::vector<int32_t> sizes;
  for (int32_t size = 1; size <= kMaxPixelBytes; ++size) sizes.push_back(size);
  // Whole tiles, at the angles that give them their largest footprints.
  for (const char* angle : {"-27", "45", "63", "180"}) {
    ExpectExact(angle, Centered(128, 128), Centered(128, 128), sizes);
  }
}

TEST(Redraw, MovesWidePixels) {
  ThreadPool pool(2);
  for (const char* angle : {"30", "hinge:9,-4,7-", "-100", "180"}) {
    const Canvas source = Centered(21, 13);
    ExpectExact(angle, source, Fit(source, angle), {33, 200, kMaxWidePixelBytes}, {.pool = &pool});
  }
}

TEST(Redraw, FillsWidePixelsWithZerosByDefault) {
  const std::vector<uint8_t> image(40, 7);
  std::vector<uint8_t> out(120, 9), expected(120, 0);
  std::fill_n(&expected[40], 40, 7);
  const Layout layout = {Centered(1, 1), Centered(3, 1), 40};
  ASSERT_TRUE(DrawFilled(image, layout, Angle::FromDegrees(10), out).ok());
  EXPECT_EQ(out, expected);
}

// A line of cells must stay within three rows of the stage. It has least room near 45°.
TEST(Redraw, ShufflesWholeTilesAtEverySlope) {
  for (const char* angle : {"45", "44.9999", "45.01", "-45.02", "134.97", "225.04", "-44.9", "48",
                            "0.0001", "89.9999", "-166", "pyth:1,0,1+270.5"}) {
    ExpectExact(angle, Centered(300, 256), Centered(256, 256), {1, 2});
  }
}

TEST(Redraw, IsExactOnLargePicturesWithAnyThreads) {
  ThreadPool pool(3);
  ExpectExact("117.3", Centered(700, 500), Centered(700, 500), {1, 8}, {.pool = &pool});
  ExpectExact("-38", Centered(401, 399), Centered(401, 399), {2, 3, 4}, {.pool = &pool});
  ExpectExact("pyth:3,4,5+0.001", Centered(400, 400), Centered(400, 400), {4});
}

TEST(Redraw, IsExactOnTheLongestSides) {
  const Canvas wide = Centered(kMaxImageSide, 1);
  const Canvas tall = Centered(2, kMaxImageSide - 1);
  ExpectExact("0.001", wide, Fit(wide, "0.001"), {1, 3});
  ExpectExact("90", tall, Fit(tall, "90"), {1, 3});
  ExpectExact("-0.002", tall, tall, {4});
}

TEST(Redraw, IsExactOnRandomShapesCentersAndCanvases) {
  std::mt19937 random(5);
  const auto between = [&](int32_t low, int32_t high) {
    return std::uniform_int_distribution(low, high)(random);
  };
  for (int i = 0; i < 300; ++i) {
    const int32_t reach = i % 2 == 0 ? 40 : kMaxCenterOffset - 1;
    const int32_t parity = between(0, 1);
    const Center center = {2 * between(-reach, reach) + parity,
                           2 * between(-reach, reach) + parity};
    const Canvas source = Canvas::Around(center, between(1, 2 << i % 6), between(1, 2 << i % 7));
    // One angle in three is within a thousandth of a degree of an axis.
    const int32_t millionths =
        i % 3 == 0 ? 90'000'000 * between(0, 3) + between(-999, 999) : between(0, 360'000'000);
    const std::string angle = std::to_string(millionths) + "/1000000";
    Canvas canvas = Fit(source, angle);
    canvas.top_left = {canvas.top_left.x + 2 * between(-3, 3),
                       canvas.top_left.y + 2 * between(-3, 3)};
    canvas.width = std::max(1, canvas.width + between(-5, 5));
    canvas.height = std::max(1, canvas.height + between(-5, 5));
    ExpectExact(angle, source, canvas, {between(1, 4), between(5, kMaxPixelBytes)});
  }
}

TEST(Redraw, FillsWhatTheImageMisses) {
  ExpectExact("77", Canvas::Around({9000, 9000}, 20, 20), Centered(151, 71), {1, 5});
  ExpectExact("77", Centered(21, 21), Centered(4001, 9), {3, 31});
}

// Pages that are never written take no memory.
TEST(Redraw, ReadsPastFourGibibytes) {
  const Canvas source = Canvas::Around({2 * 65000, 2 * 65000}, kMaxImageSide, kMaxImageSide);
  const size_t size = source.cells() * 2;
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) GTEST_SKIP() << "cannot reserve 8 GiB of addresses";
  const std::span image(static_cast<uint8_t*>(memory), size);
  const Canvas canvas = Centered(41, 41);
  const model::Turn turn("33");
  std::vector<uint8_t> expected;
  for (int32_t i = 0; i < 41 * 41; ++i) {
    const HalfPoint w = canvas.PointAt(i % 41, i / 41);
    const model::Xy z = turn.InverseMap({w.x, w.y});
    const int64_t cell = source.CellAt({z[0], z[1]});
    expected.push_back(image[2 * cell] = static_cast<uint8_t>(z[0] / 2));
    expected.push_back(image[2 * cell + 1] = static_cast<uint8_t>(z[1] / 2));
  }
  std::vector<uint8_t> out(expected.size());
  EXPECT_TRUE(DrawFilled(image, {source, canvas, 2}, Angle::FromDegrees(33), out).ok());
  EXPECT_EQ(out, expected);
  munmap(memory, size);
}

TEST(Redraw, StopsWhenCancelled) {
  const Layout layout = {Centered(600, 600), Centered(600, 600)};
  std::vector<uint8_t> image(layout.source.cells()), layers(2 * image.size());
  const std::span picture = std::span(layers).first(image.size());
  // At 45° the ties are still being settled when the second poll comes.
  for (const Angle& angle :
       {Angle::FromDegrees(0), Angle::FromDegrees(1), Angle::FromDegrees(45)}) {
    int polls = 0;
    const Resources resources = {.cancelled = [&] { return ++polls % 2 == 0; }};
    EXPECT_TRUE(absl::IsCancelled(DrawFilled(image, layout, angle, picture, resources)));
    EXPECT_TRUE(absl::IsCancelled(DrawLayers(image, layout, angle, layers, resources)));
    EXPECT_TRUE(absl::IsCancelled(UndrawLayers(layers, layout, angle, image, resources)));
    EXPECT_EQ(polls, 6);
  }
}

}  // namespace
}  // namespace hingerot::testing
