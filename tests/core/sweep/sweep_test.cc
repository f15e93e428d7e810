// Sweeps: their angles, and that key frames and deltas add up to the model's frames.
#include "hingerot/core/sweep.h"

#include <gtest/gtest.h>

#include <cstring>
#include <map>

#include "hingerot/core/rotation_map.h"
#include "tests/core/pictures.h"

namespace hingerot {
namespace {

struct Frame {
  Angle angle;
  Bytes bytes;
  bool key;
  std::optional<Position> position;  // After the last frame of a batch.
};

// Plays a sweep as a client would.
std::vector<Frame> Play(Sweep& sweep, size_t cell_bytes) {
  std::vector<Frame> frames;
  Bytes buffer;
  for (Batch batch; (batch = sweep.Next().value()).frames > 0;) {
    if (batch.key) buffer.assign(batch.frame.begin(), batch.frame.end());
    for (size_t i = 0, write = 0; i < batch.frames; ++i) {
      const size_t first = write, end = batch.key ? 0 : batch.ends[i];
      EXPECT_LT((end - first) * (4 + cell_bytes), buffer.size());
      for (; write < end; ++write) {
        std::memcpy(&buffer.at(batch.cells[write] * cell_bytes), &batch.values[write * cell_bytes],
                    cell_bytes);
      }
      for (size_t w = first; w < end; ++w) {  // The order of one frame's writes does not matter.
        EXPECT_EQ(0, std::memcmp(&buffer[batch.cells[w] * cell_bytes],
                                 &batch.values[w * cell_bytes], cell_bytes));
      }
      const Angle angle =
          batch.angle
              ? *batch.angle
              : Angle::FromHinge({sweep.info().disk.lattice, batch.hinges[i]}, batch.sides[i]);
      frames.push_back({angle, buffer, batch.key, std::nullopt});
    }
    frames.back().position = batch.position;
  }
  return frames;
}

std::vector<Frame> PlayMaps(Disk disk, const Schedule& schedule, const SweepOptions& options = {}) {
  Sweep sweep = Sweep::OfMaps(disk, schedule, options).value();
  std::vector<Frame> frames = Play(sweep, 4);
  EXPECT_EQ(frames.size() + options.position.done, sweep.info().frames);
  return frames;
}

std::string Angles(const Schedule& schedule, const char* start = "0") {
  std::string text;
  for (const Frame& frame : PlayMaps({1}, schedule, {.start = {A(start)}})) {
    text += (text.empty() ? "" : " ") + frame.angle.ToString();
  }
  return text;
}

using EveryHinge = Schedule::EveryHinge;
using Frames = Schedule::Frames;
using Stride = Schedule::Stride;

TEST(Schedule, GivesTheAnglesOfAHalfOpenRange) {
  EXPECT_EQ(Angles({A("17")}), "17");
  EXPECT_EQ(Angles({.pace = Frames{4}}), "0 90 180 270");
  EXPECT_EQ(Angles({A("10"), A("9"), Frames{3}}, "100"), "110 329/3 328/3");
  EXPECT_EQ(Angles({A("0"), A("0.3"), Stride{A("0.1")}}), "0 0.1 0.2");
  EXPECT_EQ(Angles({A("0"), A("-25"), Stride{A("10")}}), "0 -10 -20");
  EXPECT_EQ(Angles({.pace = Stride{A("-150")}}), "0 -150 -300");
  EXPECT_EQ(Angles({.pace = Stride{A("1e-900")}, .limit = 1}), "0");
  EXPECT_EQ(Angles({A("0"), A("120"), Stride{A("pyth:3,4,5")}}), "0 pyth:3,4,5 pyth:-7,24,25");
  EXPECT_EQ(Angles({.from = A("hinge:0,1,-1+"), .pace = Frames{2}}),
            "hinge:0,1,-1+ hinge:0,-1,-1+");
  EXPECT_EQ(Angles({A("hinge:0,1,-1"), A("33"), Stride{A("2")}}), "hinge:0,1,-1 32");
  EXPECT_EQ(Angles({A("hinge:9,-4,7-"), A("hinge:-4,-9,7"), Stride{A("90")}}),
            "hinge:9,-4,7- hinge:-4,-9,7-");
  EXPECT_EQ(Angles({A("0"), A("90"), EveryHinge{}}), "0 hinge:0,1,-1+ hinge:1,0,0+");
  EXPECT_EQ(Angles({A("60"), A("0"), EveryHinge{true}}),
            "60 hinge:1,0,0- hinge:0,1,-1 hinge:0,1,-1-");
  EXPECT_EQ(Angles({.pace = EveryHinge{true}, .limit = 2}), "0 hinge:0,1,-1");
}

TEST(Schedule, SpacesFramesFromAHingeWithinItsBoundAndExactlyWhereItCan) {
  const Angle from = A("hinge:9,-4,7");
  Sweep sweep = Sweep::OfMaps({2}, {from, A("155"), Stride{A("1")}}).value();
  const std::vector<Frame> frames = Play(sweep, 4);
  ASSERT_EQ(frames.size(), 91u);
  const double bound = sweep.info().error_bound_degrees;
  EXPECT_TRUE(bound > 0 && bound < 1e-6) << bound;
  for (int i = 0; i < 91; ++i) {
    EXPECT_LE(DistanceBound(*frames[i].angle.Plus(Angle::FromDegrees(-i)), from), bound);
  }
  EXPECT_EQ(frames[90].angle, from.PlusQuarterTurns(1));
}

TEST(Schedule, KeepsSmallStepsFromAHingeInOrderAndInRange) {
  // Both hinges border on a gap that is wider than the step.
  const std::pair<Schedule, size_t> cases[] = {
      {{A("hinge:0,1,-1+"), A("30.000000001"), Stride{A("1e-10")}}, 10},
      {{A("hinge:0,1,-1+"), A("29.999999999"), Stride{A("1e-10")}}, 10},
      {{A("hinge:0,65536,0"), A("359.9997"), Stride{A("1e-5")}}, 14}};
  for (const auto& [schedule, count] : cases) {
    const std::vector<Frame> frames = PlayMaps({2}, schedule);
    ASSERT_EQ(frames.size(), count);
    const auto direction = schedule.from <=> *schedule.to;
    for (size_t i = 1; i < count; ++i) {
      EXPECT_EQ(frames[i - 1].angle <=> frames[i].angle, direction);
      EXPECT_EQ(frames[i].angle <=> *schedule.to, direction);
    }
  }
}

TEST(Schedule, KeepsEveryAngleWithinTheLimitOnItsLength) {
  const Angle start =
      Angle::Parse("10." + std::string(90000, '3'), kMaxAccumulatedAngleCharacters).value();
  for (const Frame& frame : PlayMaps({2}, {.pace = Frames{7}}, {.start = {start}})) {
    EXPECT_LE(frame.angle.ToString().size(), kMaxAccumulatedAngleCharacters);
  }
  const Angle longest =
      Angle::Parse("10." + std::string(99990, '3'), kMaxAccumulatedAngleCharacters).value();
  EXPECT_EQ(PlayMaps({2}, {.pace = Frames{2}}, {.start = {longest}}).size(), 2u);
}

TEST(Schedule, IsRefusedWithTheCause) {
  const std::pair<Schedule, const char*> cases[] = {
      {{.pace = Frames{0}}, "at least 1"},
      {{A("5"), A("5"), Frames{2}}, "empty"},
      {{A("0"), A("pyth:3,4,5"), Frames{2}}, "rational"},
      {{.pace = Stride{A("0")}}, "not be 0"},
      {{.pace = Stride{A("hinge:9,-4,7")}}, "hinge"},
      {{.pace = Stride{A("1e-30")}}, "limit"},
      {{.from = A("hinge:9,-4,7"), .pace = Stride{A("1e-20")}, .limit = 2}, "too small"},
      {{A("0"), A("1e9"), EveryHinge{}}, "turns"}};
  for (const auto& [schedule, cause] : cases) {
    const absl::Status status = Sweep::OfMaps({3}, schedule).status();
    EXPECT_NE(status.message().find(cause), std::string::npos) << status;
  }
}

TEST(Sweep, SteppedAndRedrawnFramesBothEqualTheModel) {
  Chooser choose(20);
  for (int trial = 0; trial < 120; ++trial) {
    const Sample sample(choose, 16);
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

TEST(Sweep, ChoosesTheRouteByTheSizeOfTheStride) {
  const Bytes pixels(size_t{512} * 512);
  const auto steps = [&](const char* stride) {
    return Sweep::OfPictures({512, 512, 1, pixels}, {}, {.pace = Stride{A(stride)}})->info().steps;
  };
  EXPECT_TRUE(steps("0.0001"));
  EXPECT_FALSE(steps("1"));
}

TEST(Sweep, EveryHingeFrameEqualsTheModel) {
  Chooser choose(21);
  for (int trial = 0; trial < 150; ++trial) {
    const Sample sample(choose, trial % 2 == 0 ? 4 : 10);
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
  EXPECT_FALSE(Sweep::OfMaps({3}, {.pace = EveryHinge{}}, {.position = foreign}).ok());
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
