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

TEST(Rotate, CropsAndPadsToASizeInEveryModeOnBothLattices) {
  Chooser choose(21);
  for (const Mode mode : {Mode::kFilled, Mode::kLayers, Mode::kShear}) {
    for (const Size size : {Size{1, 1}, {4, 2}, {3, 20}, {21, 19}}) {
      for (int i = 0; i < 8; ++i) {
        Sample sample(choose, 9);
        sample.options = {.mode = mode,
                          .center = Center{2 + i % 2, 2 + i % 2},
                          .fill = sample.options.fill,
                          .size = size};
        const Angle angle = choose.Any(sample.disk());
        const Picture picture = Rotate(sample.view(), angle, sample.options).value();
        ASSERT_EQ((Size{picture.canvas.width, picture.canvas.height}), size);
        ASSERT_EQ(picture.pixels,
                  sample.Expected(*PlanPicture(sample.view(), sample.options, angle), angle));
      }
    }
  }
}

// Each row is numpy.pad(numpy.arange(1, n + 1), 9, mode), for n = 1, 2 and 4.
TEST(Rotate, HasTheBordersOfNumpyPadAndSoHasTheModel) {
  const std::pair<Border, std::array<std::string, 3>> kPadded[] = {
      {Border::kConstant,
       {"0000000001000000000", "00000000012000000000", "0000000001234000000000"}},
      {Border::kEdge, {"1111111111111111111", "11111111112222222222", "1111111111234444444444"}},
      {Border::kReflect, {"1111111111111111111", "21212121212121212121", "4321234321234321234321"}},
      {Border::kSymmetric,
       {"1111111111111111111", "11221122112211221122", "1123443211234432112344"}},
      {Border::kWrap, {"1111111111111111111", "21212121212121212121", "4123412341234123412341"}}};
  Chooser choose(22);
  Sample line(choose, 1);
  line.pixel_bytes = 1, line.fill = {'0'};
  for (const auto& [border, rows] : kPadded) {
    for (const std::string& padded : rows) {
      const auto length = static_cast<int32_t>(padded.size());
      line.pixels.assign(padded.begin() + 9, padded.end() - 9);
      // A column becomes that row by a quarter turn.
      for (const char* angle : {"0", "90"}) {
        line.width = length - 18, line.height = 1;
        if (A(angle) != Angle()) std::swap(line.width, line.height);
        const Canvas source = Canvas::Around({0, 0}, line.width, line.height);
        const PicturePlan plan = {
            {source, Canvas::Around({18, 0}, length, 1), 1, {'0'}, {}, border}};
        Bytes drawn(length);
        ASSERT_TRUE(DrawPicture(line.pixels, plan, A(angle), drawn).ok());
        EXPECT_EQ(std::string(drawn.begin(), drawn.end()), padded);
        EXPECT_EQ(line.Expected(plan, A(angle)), drawn);
      }
    }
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

TEST(PlanPicture, SaysWhyOnlyFilledHasAnInnerCanvas) {
  for (const Mode mode : {Mode::kLayers, Mode::kShear}) {
    const absl::Status status =
        PlanPicture({9, 9, 1, {}}, {.mode = mode, .canvas = CanvasRule::kInner}, A("10")).status();
    EXPECT_NE(status.message().find("keep every pixel"), std::string::npos) << status;
  }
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
