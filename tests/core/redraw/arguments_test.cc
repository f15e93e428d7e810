#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "hingerot/core/redraw.h"
#include "tests/core/redraw/redraw_check.h"

namespace hingerot::testing {
namespace {

std::string Refusal(const absl::Status& status) {
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  return std::string(status.message());
}

TEST(RedrawArguments, AreRefusedWithTheCause) {
  std::vector<uint8_t> nine(9), ten(10), eighteen(18);
  const Canvas odd = Centered(3, 3);
  EXPECT_EQ(Refusal(DrawFilled(ten, {odd, odd}, {}, nine)), "the image has 10 bytes, but needs 9");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, odd}, {}, eighteen)),
            "the turned picture has 18 bytes, but needs 9");
  EXPECT_EQ(Refusal(DrawLayers(nine, {odd, odd}, {}, ten)),
            "the turned picture has 10 bytes, but needs 9 or 18");
  EXPECT_EQ(Refusal(UndrawLayers(ten, {odd, odd}, {}, nine)),
            "the turned picture has 10 bytes, but needs 18");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, {{1, 1}, 3, 3}}, {}, nine)),
            "the image and the canvas are on different lattices");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, {{0, 1}, 3, 3}}, {}, nine)),
            "the center of the canvas is neither a pixel nor a corner");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, odd, 4097}, {}, nine)),
            "a pixel has 4097 bytes, but must have 1 to 4096");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, odd, 40, {}, ten}, {}, nine)),
            "fill: it has 10 bytes, but a pixel has 40");
  EXPECT_EQ(Refusal(DrawFilled(nine, {odd, {{0, 0}, -3, -3}}, {}, nine)),
            "the canvas is -3x-3, so it has no cells");
  EXPECT_EQ(Refusal(DrawFilled(nine, {{{1 << 30, 0}, 3, 3}, odd}, {}, nine)),
            "the image reaches more than 524288 pixels from the center");
}

TEST(RedrawArguments, OfPlanesAreRefusedWithTheCause) {
  std::vector<uint8_t> in(18), out(36);
  const Layout layout = {Centered(3, 3), Centered(3, 3)};
  EXPECT_EQ(Refusal(DrawFilledPlanes({in.data(), 3, 2, 9}, layout, {}, {out.data(), 3, 1, 9})),
            "the input has 2 planes, but the output has 1");
  EXPECT_EQ(Refusal(DrawFilledPlanes({in.data(), 3, -1}, layout, {}, {out.data(), 3, -1})),
            "there cannot be -1 planes");
  EXPECT_EQ(Refusal(DrawFilledPlanes({in.data(), 3}, layout, {}, {&out[9], -2})),
            "the rows of the output have 3 bytes, but are only 2 apart");
  EXPECT_EQ(Refusal(DrawLayersPlanes({in.data(), 3}, layout, 3, {}, {out.data(), 3})),
            "a picture has 1 or 2 layers, not 3");
}

}  // namespace
}  // namespace hingerot::testing
