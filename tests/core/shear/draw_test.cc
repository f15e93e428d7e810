// Drawing by tiles agrees with the shear map, which shear_map_test.cc holds to the slow model.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "hingerot/core/shear.h"
#include "hingerot/core/thread_pool.h"
#include "tests/core/pictures.h"
#include "tests/core/redraw/redraw_check.h"

namespace hingerot {
namespace {

// Noise, with no byte to spare on either side for a sanitizer to overlook.
Bytes Noise(size_t count) {
  static const Bytes kPeriod = Chooser(1).Bytes(65521);
  Bytes bytes(count);
  for (size_t at = 0; at < count; at += kPeriod.size()) {
    std::memcpy(&bytes[at], kPeriod.data(), std::min(kPeriod.size(), count - at));
  }
  return bytes;
}

// How the planes of a buffer lie in it.
struct Spacing {
  int64_t planes = 1;
  int32_t padding = 0;  // Bytes between rows.
  bool upside_down = false;

  size_t BytesOf(Canvas canvas, int64_t pixel_bytes) const {
    return (canvas.width * pixel_bytes + padding) * canvas.height * planes - padding;
  }
  template <class Byte>
  Planes<Byte> In(Byte* bytes, Canvas canvas, int64_t pixel_bytes) const {
    auto all =
        Planes<Byte>::Packed(bytes, canvas.width * pixel_bytes + padding, canvas.height, planes);
    if (upside_down) all.data = all.Row(0, canvas.height - 1), all.row_stride *= -1;
    return all;
  }
};

// Draws with each instruction set, and compares every byte, those between the rows included.
void ExpectExact(Canvas source, Canvas canvas, int32_t size, const Angle& angle,
                 Spacing spacing = {}, const Resources& resources = {}) {
  const Bytes image = Noise(spacing.BytesOf(source, size)), fill = Chooser(2).Bytes(size);
  Layout layout = {source, canvas, size, {}, fill, Border::kWrap};
  std::copy_n(fill.begin(), std::min(size, kMaxPixelBytes), layout.fill.begin());
  const Planes<const uint8_t> in = spacing.In(image.data(), source, size);

  const Bytes blank(spacing.BytesOf(canvas, size), 0xA5);
  Bytes expected = blank;
  const Planes<uint8_t> cells = spacing.In(expected.data(), canvas, size);
  const ShearMap back = ShearMap::Of(angle).Inverse();
  for (int32_t row = 0; row < canvas.height; ++row) {
    for (int32_t column = 0; column < canvas.width; ++column) {
      const int64_t i = source.CellAt(back.Map(canvas.PointAt(column, row)));
      for (int64_t plane = 0; plane < spacing.planes; ++plane) {
        std::memcpy(cells.Row(plane, row) + int64_t{column} * size,
                    i < 0 ? fill.data() : in.Row(plane, i / source.width) + i % source.width * size,
                    size);
      }
    }
  }
  testing::ForEachSimdTarget([&] {
    Bytes out = blank;
    ASSERT_TRUE(
        DrawShearPlanes(in, layout, angle, spacing.In(out.data(), canvas, size), resources).ok());
    ASSERT_TRUE(out == expected) << SimdTarget() << ", " << source.width << "x" << source.height
                                 << "x" << size << " at " << angle.ToString();
  });
}

Canvas Centered(int32_t width, int32_t height) {
  return Canvas::Around(Center::Default(width, height), width, height);
}

// At odd multiples of 45° a tile needs the most room, and its columns slide furthest.
TEST(DrawShearPlanes, MovesPixelsOfEverySizeInEveryOctant) {
  for (const int32_t size : {1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 17, 32, 33}) {
    const int32_t side = 70 + 400 / size;
    const Canvas cells = Centered(side + size % 3, side);
    for (const char* angle : {"45", "45.1", "135", "-135.1", "-135", "-45.1", "-12", "205"}) {
      ExpectExact(cells, cells, size, A(angle));
    }
  }
}

TEST(DrawShearPlanes, IsExactOnRandomShapesCentersCanvasesAndStrides) {
  Chooser choose(3);
  ThreadPool pool(3);
  for (int i = 0; i < 400; ++i) {
    const auto side = [&] { return choose.Between(1, choose.Between(0, 2) == 0 ? 300 : 40); };
    const auto cells = [&] {
      const int32_t width = side(), height = side();
      const Center center = {2 * choose.Between(-3, width) + i % 2,
                             2 * choose.Between(-3, height) + i % 2};
      return Canvas::Around(center, width, height);
    };
    const Canvas source = cells(), canvas = cells();
    const Spacing spacing = {choose.Between(1, 2), i % 3 * choose.Between(0, 9), i % 5 == 0};
    ExpectExact(source, canvas, Sample::PixelBytes(choose, 100), choose.Any({9, source.lattice()}),
                spacing, {.pool = i % 4 < 2 ? &pool : nullptr});
  }
}

TEST(DrawShearPlanes, IsExactOnPicturesTooLargeForTheCache) {
  ThreadPool pool(2);
  const Canvas source = Centered(757, 741);
  for (const char* angle : {"30", "-100"}) {
    ExpectExact(source, source, kMaxPixelBytes, A(angle), {}, {.pool = &pool});
  }
}

TEST(DrawShearPlanes, IsExactOnTheLongestSidesAndFarFromTheCenter) {
  for (const Canvas source : {Centered(kMaxImageSide, 2), Centered(1, kMaxImageSide)}) {
    for (const char* angle : {"0.002", "179.999"}) ExpectExact(source, source, 1, A(angle));
  }
  const Canvas far = Canvas::Around({-2 * kMaxCenterOffset, 2 * kMaxCenterOffset}, 90, 70);
  for (const char* angle : {"45", "pyth:-3,4,5", "-100"}) {
    const HalfPoint w = ShearMap::Of(A(angle)).Map(far.PointAt(45, 35));
    ExpectExact(far, {{w.x - 120, w.y + 120}, 121, 121}, 3, A(angle));
  }
}

TEST(DrawShearPlanes, ShowsEachPixelOnceOnItsFitCanvas) {
  Chooser choose(4);
  for (int i = 0; i < 40; ++i) {
    const int32_t width = choose.Between(1, 150), height = choose.Between(1, 150);
    std::vector<uint16_t> numbers(static_cast<size_t>(width) * height);
    std::iota(numbers.begin(), numbers.end(), 1);
    const std::span bytes(reinterpret_cast<const uint8_t*>(numbers.data()), 2 * numbers.size());
    const Angle angle = choose.Any({9, kLattices[i % 2]});
    const Bytes out = Rotate({width, height, 2, bytes}, angle, {.mode = Mode::kShear})->pixels;
    std::vector<int> times(numbers.size() + 1);
    for (size_t at = 0; at < out.size(); at += 2) ++times.at(out[at] | out[at + 1] << 8);
    ASSERT_EQ(std::count(times.begin() + 1, times.end(), 1), std::ssize(numbers));
  }
}

TEST(DrawShearPlanes, RefusesBadArgumentsAndStopsWhenCancelled) {
  const Canvas cells = Centered(9, 9);
  Bytes image(81), out(81);
  for (const char* angle : {"0", "10"}) {
    const auto draw = [&](Canvas canvas, int64_t planes, const Resources& resources) {
      return DrawShearPlanes({image.data(), 9}, {cells, canvas}, A(angle), {out.data(), 9, planes},
                             resources);
    };
    EXPECT_TRUE(absl::IsInvalidArgument(draw(Centered(8, 8), 1, {})));
    EXPECT_TRUE(absl::IsInvalidArgument(draw(Centered(11, 3), 1, {})));
    EXPECT_TRUE(absl::IsInvalidArgument(draw(cells, 2, {})));
    EXPECT_TRUE(absl::IsCancelled(draw(cells, 1, {.cancelled = [] { return true; }})));
    EXPECT_TRUE(DrawShearPlanes({nullptr, 9, 0}, {cells, cells}, A(angle), {nullptr, 9, 0}).ok());
  }
}

}  // namespace
}  // namespace hingerot
