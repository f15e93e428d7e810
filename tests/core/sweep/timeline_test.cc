// The angles that a schedule gives.
#include <gtest/gtest.h>

#include <tuple>

#include "hingerot/core/errors.h"
#include "tests/core/sweep/play.h"

namespace hingerot {
namespace {

std::string Angles(const Schedule& schedule, const char* start = "0") {
  std::string text;
  for (const Frame& frame : PlayMaps({1}, schedule, {.start = {A(start)}})) {
    text += (text.empty() ? "" : " ") + frame.angle.ToString();
  }
  return text;
}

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

TEST(Schedule, IsRefusedWithTheCauseAndTheField) {
  const std::tuple<Schedule, const char*, Fault> cases[] = {
      {{.pace = Frames{0}}, "frames: there must be at least 1", {"", "frames"}},
      {{A("5"), A("5"), Frames{2}}, "empty", {reasons::kBadRange, "to_angle"}},
      {{A("0"), A("pyth:3,4,5"), Frames{2}}, "rational", {"", "frames"}},
      {{.pace = Stride{A("0")}}, "step: it must not be 0", {"", "step"}},
      {{.pace = Stride{A("hinge:9,-4,7")}}, "hinge", {"", "step"}},
      {{.pace = Stride{A("1e-30")}}, "limit", {"", "step"}},
      {{.from = A("hinge:9,-4,7"), .pace = Stride{A("1e-20")}, .limit = 2},
       "too small",
       {"", "step"}},
      {{A("0"), A("1e9"), EveryHinge{}}, "turns", {reasons::kBadRange, "to_angle"}}};
  for (const auto& [schedule, cause, fault] : cases) {
    const absl::Status status = Sweep::OfMaps({3}, schedule).status();
    EXPECT_NE(status.message().find(cause), std::string::npos) << status;
    EXPECT_EQ(FaultOf(status), fault) << status;
  }
}

}  // namespace
}  // namespace hingerot
