// Key frames and deltas add up to the model's frames.
#include "hingerot/core/sweep.h"

#include <gtest/gtest.h>

#include <cstring>
#include <map>

#include "hingerot/core/errors.h"
#include "hingerot/core/rotation_map.h"
#include "tests/core/sweep/play.h"

namespace hingerot {
namespace {

TEST(Sweep, SteppedAndRedrawnFramesBothEqualTheModel) {
  Chooser choose(20);
  for (int trial = 0; trial < 200; ++trial) {
    const Sample sample(choose, 16, 300);
    const Angle from = choose.Any(sample.disk());
    const Angle stride = A(std::vector{"15", "-0.3", "2/7", "-45", "pyth:99,20,101"}[trial % 5]);
    for (const Route route : {Route::kStep, Route::kRedraw}) {
      Sweep sweep =
          Sweep::OfPictures(sample.view(), sample.options,
                            {.from = from, .pace = Stride{stride}, .limit = 6}, {.route = route})
              .value();
      const std::vector<Frame> frames = Play(sweep, sample.pixel_bytes);
      ASSERT_EQ(frames.size(), 6u);
      for (const Frame& frame : frames) {
        ASSERT_EQ(frame.bytes, sample.Expected(*sweep.info().picture, frame.angle)) << trial;
      }
    }
  }
}

TEST(Sweep, StepsAndRedrawsEveryBorderManyCopiesAwayFromTheImage) {
  Chooser choose(22);
  for (const Border border : {Border::kEdge, Border::kReflect, Border::kSymmetric, Border::kWrap}) {
    for (int trial = 0; trial < 6; ++trial) {
      Sample sample(choose, 5);
      sample.options = {
          .center = Center{trial % 2, trial % 2}, .size = Size{31, 24}, .border = border};
      const Schedule schedule = {
          .from = choose.Any(sample.disk()), .pace = Stride{A("15")}, .limit = 4};
      for (const Route route : {Route::kStep, Route::kRedraw}) {
        Sweep sweep =
            Sweep::OfPictures(sample.view(), sample.options, schedule, {.route = route}).value();
        ASSERT_EQ(sweep.info().steps, route == Route::kStep);
        const std::vector<Frame> frames = Play(sweep, sample.pixel_bytes);
        ASSERT_EQ(frames.size(), 4u);
        for (const Frame& frame : frames) {
          ASSERT_EQ(frame.bytes, sample.Expected(*sweep.info().picture, frame.angle));
        }
      }
    }
  }
}

TEST(Sweep, ChoosesTheRouteByTheSizeOfTheStride) {
  const Bytes pixels(size_t{512} * 512);
  for (const Mode mode : {Mode::kFilled, Mode::kShear}) {
    const auto steps = [&](const char* stride) {
      const Schedule schedule = {.pace = Stride{A(stride)}};
      return Sweep::OfPictures({512, 512, 1, pixels}, {.mode = mode}, schedule)->info().steps;
    };
    EXPECT_TRUE(steps("0.0001"));
    EXPECT_FALSE(steps("1"));
  }
}

TEST(Sweep, EveryHingeFrameEqualsTheModel) {
  Chooser choose(21);
  for (int trial = 0; trial < 200; ++trial) {
    const Sample sample(choose, trial % 2 == 0 ? 4 : 10, 300);
    const Angle from = choose.Any(sample.disk());
    const Schedule schedule{from, from.PlusQuarterTurns(trial % 3 == 0 ? -5 : 1),
                            EveryHinge{trial % 4 < 2}, 70};
    Sweep sweep = Sweep::OfPictures(sample.view(), sample.options, schedule,
                                    {.key_frames_only = trial % 7 == 0})
                      .value();
    const std::vector<Frame> frames = Play(sweep, sample.pixel_bytes);
    ASSERT_EQ(frames.size(), sweep.info().frames);
    for (const Frame& frame : frames) {
      ASSERT_EQ(frame.bytes, sample.Expected(*sweep.info().picture, frame.angle)) << trial;
      ASSERT_TRUE(frame.key || trial % 7 != 0);
    }
  }
}

TEST(Sweep, ShowsEveryDistinctMapOnce) {
  for (const Lattice lattice : kLattices) {
    const Disk disk{4, lattice};
    const DiskRows rows(disk);
    std::map<Bytes, int> seen;
    const std::vector<Frame> frames = PlayMaps(disk, {.pace = EveryHinge{true}});
    for (const Frame& frame : frames) {
      ++seen[frame.bytes];
      const model::Turn turn(frame.angle.ToString());
      for (size_t i = 0; i < rows.size(); ++i) {
        int16_t image[2];
        std::memcpy(image, &frame.bytes[4 * i], 4);
        const HalfPoint z = ToHalfPixels(rows[i], lattice),
                        w = ToHalfPixels({image[0], image[1]}, lattice);
        ASSERT_EQ((model::Xy{w.x, w.y}), turn.Map({z.x, z.y}));
      }
    }
    EXPECT_EQ(seen.size(), 2 * CountHinges(disk, A("0"), A("360")).value());
    EXPECT_EQ(seen.size(), frames.size() - 1);
    EXPECT_EQ(frames.front().bytes, frames.back().bytes);
  }
}

TEST(Sweep, ResumesFromEveryPosition) {
  const Bytes pixels = {1, 2, 3, 4, 5, 6, 7, 8, 9};
  for (const Schedule& schedule :
       {Schedule{A("-30"), A("700"), EveryHinge{true}},
        Schedule{A("400"), A("-40"), EveryHinge{}, 90}, Schedule{.pace = Frames{9}}}) {
    const auto play = [&](const SweepOptions& options) {
      Sweep sweep =
          Sweep::OfPictures({3, 3, 1, pixels}, {.canvas = CanvasRule::kSame}, schedule, options)
              .value();
      return Play(sweep, 1);
    };
    const std::vector<Frame> whole = play({});
    Position position;
    // Each resumed stream supplies the position of the next, so errors would add up.
    for (size_t done = 0; done < whole.size(); ++done) {
      const std::vector<Frame> rest = play({.position = position});
      ASSERT_EQ(rest.size(), whole.size() - done);
      ASSERT_TRUE(rest[0].key);
      EXPECT_EQ(rest[0].bytes, whole[done].bytes);
      EXPECT_EQ(rest[0].angle, whole[done].angle);
      position = *rest[0].position;
      if (whole[done].position) {
        EXPECT_EQ(play({.position = *whole[done].position}).size(), rest.size() - 1);
      }
    }
  }
  const Position foreign{5, Hinge(Lattice::kPixel, {9, -4, 7})};
  EXPECT_EQ(FaultOf(Sweep::OfMaps({3}, {.pace = EveryHinge{}}, {.position = foreign}).status()),
            (Fault{reasons::kForeignPosition, "position"}));
}

TEST(Sweep, RefusesAFrameWithTooManyCells) {
  const Bytes pixel(1);
  const absl::Status status =
      Sweep::OfPictures({1, 1, 1, pixel}, {.center = Center{200000, 0}}, {.pace = EveryHinge{}})
          .status();
  EXPECT_TRUE(absl::IsResourceExhausted(status)) << status;
  EXPECT_EQ(FaultOf(status).reason, reasons::kTooLarge);
}

TEST(Sweep, PlansASingleFrameForItsOwnAngleAlone) {
  const Bytes pixels(25);
  const PictureOptions inner = {.canvas = CanvasRule::kInner, .center = Center{-20, -20}};
  EXPECT_FALSE(Sweep::OfPictures({5, 5, 1, pixels}, inner, {.pace = Frames{2}}).ok());
  const Sweep single = Sweep::OfPictures({5, 5, 1, pixels}, inner, {A("90")}).value();
  EXPECT_EQ(single.info().picture->bytes(), 25u);
}

TEST(Sweep, NeverChangesAFrameThatAReaderHolds) {
  Sweep sweep = Sweep::OfMaps({9}, {.pace = EveryHinge{}}).value();
  const Batch first = sweep.Next().value();
  const Bytes copy(first.frame.begin(), first.frame.end());
  ASSERT_GT(sweep.Next()->frames, 1000u);
  EXPECT_EQ(Bytes(first.frame.begin(), first.frame.end()), copy);
}

TEST(Sweep, StopsWhenCancelled) {
  bool cancelled = false;
  Sweep sweep = Sweep::OfMaps({64}, {.pace = EveryHinge{}},
                              {.resources = {.cancelled = [&] { return cancelled; }}})
                    .value();
  ASSERT_TRUE(sweep.Next().ok());
  cancelled = true;
  EXPECT_TRUE(absl::IsCancelled(sweep.Next().status()));
}

}  // namespace
}  // namespace hingerot
