#include "hingerot/core/picture.h"

#include <gtest/gtest.h>

#include "hingerot/core/errors.h"
#include "tests/core/helpers.h"
#include "tests/core/pictures.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

std::string Text(const Picture& picture, size_t layer = 0) {
  std::string text;
  for (size_t i = 0; i < picture.canvas.cells(); ++i) {
    if (i > 0) text += i % picture.canvas.width == 0 ? "/" : ",";
    text += std::to_string(picture.pixels.at(layer * picture.canvas.cells() + i));
  }
  return text;
}

TEST(Rotate, MatchesTheVectors) {
  for (auto& line : testing::VectorLines("pictures.txt")) {
    int width, height;
    std::string degrees, same, fit, first, second;
    line >> width >> height >> degrees >> same >> fit >> first >> second;
    SCOPED_TRACE(line.str());
    Bytes pixels(static_cast<size_t>(width) * height);
    std::iota(pixels.begin(), pixels.end(), 1);
    const ImageView image{width, height, 1, pixels};
    EXPECT_EQ(Text(Rotate(image, A(degrees), {.canvas = CanvasRule::kSame}).value()), same);
    EXPECT_EQ(Text(Rotate(image, A(degrees)).value()), fit);
    const Picture layers =
        Rotate(image, A(degrees), {.mode = Mode::kLayers, .second_layer = true}).value();
    EXPECT_EQ(Text(layers, 0), first);
    EXPECT_EQ(Text(layers, 1), second);
  }
}

TEST(Rotate, MatchesTheModelForAnyCenterAndCanvas) {
  Chooser choose(10);
  for (int trial = 0; trial < 400; ++trial) {
    const Sample sample(choose, 14, 300);
    const Angle angle = choose.Any(sample.disk());
    const PicturePlan plan = PlanPicture(sample.view(), sample.options, angle).value();
    ASSERT_EQ(Rotate(sample.view(), angle, sample.options)->pixels, sample.Expected(plan, angle));
    const Canvas fit = FitCanvas(plan.layout.source, angle),
                 all = FullTurnCanvas(plan.layout.source);
    ASSERT_EQ(ToModel(fit), model::Turn(angle.ToString()).Fit(ToModel(plan.layout.source)));
    EXPECT_GE(all.CellAt(fit.top_left), 0);
    EXPECT_GE(all.CellAt(fit.PointAt(fit.width - 1, fit.height - 1)), 0);
  }
}

TEST(Rotate, RefusesBadShapes) {
  const Bytes pixels(12);
  EXPECT_TRUE(absl::IsInvalidArgument(Rotate({3, 3, 1, pixels}, {}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Rotate({0, 3, 1, {}}, {}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Rotate({65536, 1, 1, pixels}, {}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Rotate({1, 1, 4097, pixels}, {}).status()));
  EXPECT_FALSE(Rotate({3, 4, 1, pixels}, {}, {.center = Center{1, 2}}).ok());
  EXPECT_FALSE(Rotate({3, 4, 1, pixels}, {}, {.second_layer = true}).ok());
  EXPECT_FALSE(Center::FromPixels(NAN, 0).ok());
  EXPECT_FALSE(Center::FromPixels(0.25, 0.25).ok());
  EXPECT_EQ(Center::FromPixels(-0.5, 1.5).value(), (Center{-1, 3}));
}

TEST(Rotate, ShearIsUndoneThroughAPictureOfAnySize) {
  Chooser choose(20);
  for (int i = 0; i < 400; ++i) {
    const Sample sample(choose, 20, 300);
    const Angle angle = choose.Any(sample.disk());
    const Picture turned = Rotate(sample.view(), angle, {.mode = Mode::kShear}).value();
    const ImageView view = {turned.canvas.width, turned.canvas.height, sample.pixel_bytes,
                            turned.pixels};
    const PictureOptions back = {.mode = Mode::kShear, .size = Size{sample.width, sample.height}};
    ASSERT_EQ(Rotate(view, -angle, back)->pixels, sample.pixels) << angle.ToString();
  }
}

TEST(PlanPicture, PutsTheCenterAtTheDefaultCenterOfASizeOrBesideIt) {
  const auto center = [](int32_t side, Size size, const char* angle = "10") {
    const Canvas canvas =
        PlanPicture({side, 4 + side % 2, 1, {}}, {.size = size}, A(angle))->layout.canvas;
    EXPECT_EQ((Size{canvas.width, canvas.height}), size);
    return canvas.center();
  };
  EXPECT_EQ(center(9, {21, 11}), (Center{20, 10}));
  EXPECT_EQ(center(9, {20, 11}), (Center{20, 10}));
  EXPECT_EQ(center(9, {20, 10}), (Center{20, 10}));
  EXPECT_EQ(center(8, {20, 10}), (Center{19, 9}));
  EXPECT_EQ(center(8, {20, 11}), (Center{19, 9}));
  EXPECT_EQ(center(8, {21, 11}), (Center{19, 9}));
  EXPECT_EQ(PlanPicture({4, 3, 1, {}}, {.size = Size{4, 3}}, A("180"))->layout.canvas,
            PlanPicture({4, 3, 1, {}}, {}, A("180"))->layout.canvas);
}

TEST(PlanPicture, BlamesTheOptionAtFault) {
  const auto fault = [](const PictureOptions& options) {
    return FaultOf(PlanPicture({1, 2, 40, {}}, options, std::nullopt).status());
  };
  const Bytes short_fill(39);
  EXPECT_EQ(fault({.second_layer = true}), (Fault{reasons::kOptionsConflict, "second_layer"}));
  EXPECT_EQ(fault({.mode = Mode::kShear, .border = Border::kWrap}),
            (Fault{reasons::kOptionsConflict, "border"}));
  EXPECT_EQ(fault({.mode = Mode::kLayers, .canvas = CanvasRule::kInner}),
            (Fault{reasons::kOptionsConflict, "canvas"}));
  EXPECT_EQ(fault({.canvas = CanvasRule::kSame, .size = Size{3, 3}}),
            (Fault{reasons::kOptionsConflict, "size"}));
  EXPECT_EQ(fault({.canvas = CanvasRule::kInner, .center = Center{8, 8}}),
            (Fault{reasons::kUnsuitedToImage, "canvas"}));
  EXPECT_EQ(fault({.size = Size{0, 3}}).field, "size");
  EXPECT_EQ(fault({.size = Size{kMaxCanvasSide + 1, 3}}).field, "size");
  EXPECT_EQ(fault({.wide_fill = short_fill}).field, "fill");
}

}  // namespace
}  // namespace hingerot
