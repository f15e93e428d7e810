// Every-hinge sweeps in shear mode: complete, in order, named exactly, and resumable.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/src/shear/change.h"
#include "hingerot/core/errors.h"
#include "tests/core/sweep/play.h"

namespace hingerot {
namespace {

// An image whose pixels all differ, from each other and from the fill.
struct Numbered {
  Numbered(int32_t width, int32_t height, PictureOptions picture = {})
      : numbers(static_cast<size_t>(width) * height),
        view{width, height, 4, {reinterpret_cast<uint8_t*>(numbers.data()), 4 * numbers.size()}},
        options(picture) {
    std::iota(numbers.begin(), numbers.end(), 1);
    options.mode = Mode::kShear;
  }

  absl::StatusOr<Sweep> Start(const Schedule& schedule, const SweepOptions& sweep = {}) const {
    return Sweep::OfPictures(view, options, schedule, sweep);
  }
  std::vector<Frame> Played(const Schedule& schedule, const SweepOptions& sweep = {}) const {
    Sweep started = Start(schedule, sweep).value();
    return Play(started, 4);
  }
  PicturePlan plan() const { return PlanPicture(view, options, std::nullopt).value(); }
  Bytes Model(const std::string& angle) const {
    const Layout layout = plan().layout;
    return model::Turn(angle).Sheared({view.pixels.begin(), view.pixels.end()},
                                      ToModel(layout.source), ToModel(layout.canvas), Bytes(4));
  }

  std::vector<uint32_t> numbers;
  ImageView view;
  PictureOptions options;
};

// The distinct pictures of a turn, drawn by the model between all the angles at which t or s is a
// fraction with a denominator up to `most`.
std::vector<Bytes> BruteForce(const Numbered& image, int most) {
  std::vector<double> cuts = {0, 45, 135, 225, 315, 360};
  for (int d = 1; d <= most; ++d) {
    for (int n = 1; n < d; ++n) {
      for (const double radians : {2 * std::atan2(n, d), std::asin(1.0 * n / d)}) {
        const double beta = radians * 180 / std::numbers::pi;
        for (int i = 0; i < 4 && beta < 45; ++i) {
          cuts.insert(cuts.end(), {90 * i + beta, 90 * (i + 1) - beta});
        }
      }
    }
  }
  std::sort(cuts.begin(), cuts.end());
  std::vector<Bytes> pictures;
  for (size_t i = 1; i < cuts.size(); ++i) {
    if (cuts[i] - cuts[i - 1] < 1e-9) continue;
    const Bytes picture = image.Model(std::to_string((cuts[i - 1] + cuts[i]) / 2));
    if (pictures.empty() || picture != pictures.back()) pictures.push_back(picture);
  }
  return pictures;
}

std::string Names(const std::vector<Frame>& frames) {
  std::string text;
  for (const Frame& frame : frames) text += (text.empty() ? "" : " ") + frame.angle.ToString();
  return text;
}

TEST(ShearFrames, AreEveryDistinctPictureOnceInBothDirections) {
  const Numbered images[] = {{1, 1},
                             {2, 2},
                             {3, 3},
                             {4, 3},
                             {13, 1},
                             {9, 7},
                             {10, 8},
                             {8, 8, {.canvas = CanvasRule::kSame}},
                             {12, 9, {.size = Size{5, 2}}},
                             {3, 2, {.center = Center{-7, 9}}},
                             {4, 3, {.canvas = CanvasRule::kSame, .center = Center{12, -2}}}};
  for (const Numbered& image : images) {
    SCOPED_TRACE(&image - images);
    std::vector<Bytes> expected = BruteForce(image, 24);
    for (const char* to : {"360", "-360"}) {
      Sweep sweep = image.Start({A("0"), A(to), EveryHinge{/*at_hinges=*/true}}).value();
      const std::vector<Frame> frames = Play(sweep, 4);
      ASSERT_EQ(frames.size(), expected.size());
      EXPECT_EQ(sweep.info().frames, frames.size());
      EXPECT_FALSE(sweep.info().frames_is_estimate);
      for (size_t i = 0; i < frames.size(); ++i) {
        const Angle& angle = frames[i].angle;
        ASSERT_EQ(frames[i].bytes, expected[i]) << i;
        ASSERT_EQ(image.Model(angle.ToString()), expected[i]) << angle.ToString();
        ASSERT_LE(angle.ToString().size(), 8u);
        const Angle& next = i + 1 < frames.size() ? frames[i + 1].angle : A(to);
        ASSERT_EQ(angle <=> next, Angle() <=> A(to));
      }
      std::reverse(expected.begin(), expected.end());
    }
  }
}

TEST(ShearFrames, KeepToAHalfOpenRangeThatEndsOnAHinge) {
  // The picture at 30° is that of the angles above it, and the one at 45° of those below.
  const Numbered image(9, 9);
  const auto names = [&](const char* from, const char* to) {
    return Names(image.Played({A(from), A(to), EveryHinge{}}));
  };
  EXPECT_EQ(names("29.9", "30"), "29.9");
  EXPECT_EQ(names("29.9", "30.001"), "29.9 30.0001");
  EXPECT_EQ(names("30", "30.1"), "30");
  EXPECT_EQ(names("30", "29.8"), "30 29.9");
  EXPECT_EQ(names("30.1", "30"), "30.1");
  EXPECT_EQ(names("44.9", "45"), "44.9");
  EXPECT_EQ(names("45", "45.2"), "45 45.1");
  EXPECT_EQ(names("45", "44.9"), "45");
  EXPECT_EQ(names("-45", "-45.2"), "-45 -45.1");
  EXPECT_EQ(names("315", "315.2"), "315");
  EXPECT_EQ(names("3600000000000000000029.9", "3600000000000000000030.2"),
            "3600000000000000000029.9 3600000000000000000030.1");

  // No short angle lies in both this range and the last frame's interval.
  const Schedule barely = {A("29.9"), A("30.000000000000000000000000001"), EveryHinge{}};
  const std::vector<Frame> frames = image.Played(barely);
  ASSERT_EQ(frames.size(), 2u);
  EXPECT_EQ(frames[1].bytes, image.Model("30"));
  EXPECT_EQ(frames[1].bytes, image.Model(frames[1].angle.ToString()));
  EXPECT_TRUE(image.Played(barely, {.position = *frames[1].position}).empty());
}

TEST(ShearFrames, ResumeFromEveryPosition) {
  const Numbered images[] = {{5, 4}, {6, 6}};
  for (const Numbered& image : images) {
    for (const Schedule& schedule : {Schedule{A("-30"), A("400"), EveryHinge{}},
                                     Schedule{A("pyth:4,3,5"), A("-300"), EveryHinge{}, 40}}) {
      const std::vector<Frame> whole = image.Played(schedule);
      Position position;
      // Each resumed stream supplies the position of the next, so errors would add up.
      for (size_t done = 0; done < whole.size(); ++done) {
        const std::vector<Frame> rest = image.Played(schedule, {.position = position});
        ASSERT_EQ(rest.size(), whole.size() - done);
        ASSERT_TRUE(rest[0].key);
        EXPECT_EQ(rest[0].bytes, whole[done].bytes);
        EXPECT_EQ(rest[0].angle, whole[done].angle);
        EXPECT_EQ(rest.back().bytes, whole.back().bytes);
        position = *rest[0].position;
        if (whole[done].position) {
          EXPECT_EQ(whole[done].position->shear, position.shear);
        }
      }
      EXPECT_TRUE(image.Played(schedule, {.position = position}).empty());
    }
  }
}

TEST(ShearFrames, RefuseAPositionOfAnotherRequest) {
  const Numbered image(9, 9);
  const Schedule schedule = {A("10"), A("40"), EveryHinge{}};
  ASSERT_TRUE(image.Start(schedule, {.position = {.done = 3, .shear = {{20, 0, 0}}}}).ok());
  const Position foreign[] = {{.done = 3},
                              {.done = 1, .shear = {{20, 0, 0}}},
                              {.done = 3, .hinge = Hinge(Lattice::kPixel, {0, 1, -1})},
                              {.done = 3, .shear = {{5, 0, 0}}},
                              {.done = 3, .shear = {{20, 0, 1}}},
                              {.done = 3, .shear = {{20, -1, 0}}},
                              {.done = 3, .shear = {{20, 99, 0}}},
                              {.done = 3, .shear = {{INT64_MIN, 0, 0}}},
                              {.done = 3, .shear = {{20, 0, INT32_MIN}}}};
  for (const Position& position : foreign) {
    EXPECT_EQ(FaultOf(image.Start(schedule, {.position = position}).status()).reason,
              reasons::kForeignPosition)
        << &position - foreign;
  }
}

TEST(ShearFrames, OfALargePictureAreThoseOfTheirAngles) {
  // The ranges hold the bursts at s = 1/2, at t = 1/3 with s = 3/5, and a seam.
  const Numbered images[] = {{401, 301}, {300, 400}};
  for (const Numbered& image : images) {
    for (const auto& [from, to] :
         {std::pair{"29.9", "30.1"}, {"-126.8", "-126.95"}, {"134.99", "135.01"}}) {
      const std::vector<Frame> frames = image.Played({A(from), A(to), EveryHinge{}});
      ASSERT_GT(frames.size(), 4u);
      Bytes drawn(image.plan().bytes());
      for (size_t i = 0; i < frames.size(); ++i) {
        ASSERT_TRUE(DrawPicture(image.view.pixels, image.plan(), frames[i].angle, drawn).ok());
        ASSERT_TRUE(frames[i].bytes == drawn) << frames[i].angle.ToString();
        ASSERT_TRUE(i == 0 || frames[i].bytes != frames[i - 1].bytes);
      }
    }
  }
}

TEST(ShearFrames, VisitFewMoreCellsThanChange) {
  const Numbered image(200, 150);
  const Layout layout = image.plan().layout;
  const Schedule schedule = {A("36"), A("37"), EveryHinge{}};
  const std::vector<Frame> frames = image.Played(schedule);
  size_t changed = 0;
  for (size_t i = 1; i < frames.size(); ++i) {
    const uint8_t *const before = frames[i - 1].bytes.data(), *const after = frames[i].bytes.data();
    for (size_t at = 0, end = image.plan().bytes(); at < end; at += 4) {
      changed += std::memcmp(before + at, after + at, 4) != 0;
    }
  }
  size_t visited = 0;
  shear::Change change(layout.source, layout.canvas);
  shear::HingeWalk walk(shear::DiskOf(layout.source, layout.canvas), schedule.from,
                        Direction::kCounterClockwise);
  while (walk.ahead().degrees < 37) {
    const ShearMap before = walk.map();
    walk.Cross();
    change.SetAcross(walk.behind(), before, walk.map());
    visited += change.cells();
  }
  EXPECT_GT(frames.size(), 100u);
  EXPECT_GE(visited, changed);
  EXPECT_LT(visited, changed * 3 / 2);
}

TEST(ShearFrames, AreNamedExactlyAtTheLargestRadius) {
  const Numbered line(65535, 1, {.canvas = CanvasRule::kSame, .center = Center{0, 0}});
  const Numbered far(3, 65535, {.canvas = CanvasRule::kSame, .center = Center{1, 1}});
  for (const Numbered* image : {&line, &far}) {
    const std::vector<Frame> frames = image->Played({A("0"), A("1"), EveryHinge{}, 8});
    ASSERT_EQ(frames.size(), 8u);
    Bytes drawn(image->plan().bytes());
    for (const Frame& frame : frames) {
      ASSERT_TRUE(DrawPicture(image->view.pixels, image->plan(), frame.angle, drawn).ok());
      ASSERT_TRUE(frame.bytes == drawn) << frame.angle.ToString();
    }
  }
}

TEST(ShearFrames, AreEstimatedWhereCountingIsSlow) {
  const Numbered images[] = {{90, 60}, {151, 9}, {71, 71, {.canvas = CanvasRule::kSame}}};
  for (const Numbered& image : images) {
    Sweep sweep = image.Start({.pace = EveryHinge{}}).value();
    ASSERT_TRUE(sweep.info().frames_is_estimate);
    double frames = 0;
    for (Batch batch; (batch = sweep.Next().value()).frames > 0;) frames += batch.frames;
    EXPECT_NEAR(sweep.info().frames / frames, 1, 0.25) << &image - images;
  }
}

TEST(ShearFrames, StopWhenCancelledAmongHingesThatShowNothing) {
  const Numbered unseen(2, 2, {.canvas = CanvasRule::kSame, .center = Center{100001, 1}});
  int polls = 0;
  const SweepOptions options = {.resources = {.cancelled = [&] { return ++polls > 10; }}};
  Sweep sweep = unseen.Start({A("10"), A("350"), EveryHinge{}}, options).value();
  ASSERT_TRUE(sweep.Next().ok());
  EXPECT_TRUE(absl::IsCancelled(sweep.Next().status()));
}

}  // namespace
}  // namespace hingerot
