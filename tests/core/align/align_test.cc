#include "hingerot/core/align.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <thread>

#include "hingerot/core/redraw.h"
#include "hingerot/core/thread_pool.h"
#include "tests/core/align/align_model.h"
#include "tests/core/align/pictures.h"
#include "tests/core/helpers.h"

namespace hingerot {
namespace {

using Kind = SampleFormat::Kind;

constexpr SampleFormat kFormats[] = {
    {Kind::kUnsigned, 1}, {Kind::kSigned, 1}, {Kind::kUnsigned, 2}, {Kind::kSigned, 2},
    {Kind::kUnsigned, 4}, {Kind::kSigned, 4}, {Kind::kUnsigned, 8}, {Kind::kSigned, 8},
    {Kind::kFloat, 2},    {Kind::kFloat, 4},  {Kind::kFloat, 8}};

NumberPicture Noise(int side, unsigned seed, int levels = 200) {
  return RandomPicture(side, side, 1, {}, levels, seed);
}

// Only the bytes are turned.
NumberPicture Turned(NumberPicture picture, const Angle& angle) {
  const Canvas cells =
      Canvas::Around(Center::Default(picture.width, picture.height), picture.width, picture.height);
  const std::vector<uint8_t> upright = picture.bytes;
  EXPECT_TRUE(
      DrawFilled(upright, {cells, cells, picture.view().pixel_bytes}, angle, picture.bytes).ok());
  return picture;
}

AlignResult Search(const NumberPicture& fixed, const NumberPicture& turned,
                   const AlignOptions& options = {}, const Resources& resources = {}) {
  return Align(fixed.view(), turned.view(), options, resources).value();
}

std::string Departure(const NumberPicture& fixed, const NumberPicture& turned,
                      const AlignOptions& options, const Resources& resources = {}) {
  return CheckAgainstBruteForce(fixed, turned, options, Search(fixed, turned, options, resources));
}

void ExpectRefusal(const NumberPicture& fixed, const NumberPicture& turned,
                   const AlignOptions& options, const std::string& words,
                   absl::StatusCode code = absl::StatusCode::kInvalidArgument) {
  const absl::Status status = Align(fixed.view(), turned.view(), options).status();
  EXPECT_EQ(status.code(), code) << status;
  EXPECT_NE(status.ToString().find(words), std::string::npos) << status;
}

TEST(Align, EqualsBruteForceForEveryScoreAndSampleType) {
  unsigned seed = 0;
  for (const SampleFormat format : kFormats) {
    for (const Score score : kScores) {
      for (const int channels : {1, 3, 32 / format.bytes}) {
        const int side = 6 + ++seed % 2;
        const int levels = seed % 5 == 0 ? 2 : 40;
        EXPECT_EQ(Departure(RandomPicture(side, side, channels, format, levels, seed),
                            RandomPicture(side, side, channels, format, levels, seed + 1000),
                            {.format = format, .score = score, .peaks = kMaxPeaks}),
                  "")
            << "case " << seed;
      }
    }
  }
}

TEST(Align, EqualsBruteForceWithRangesMasksAndCenters) {
  Chooser choose(1);
  for (unsigned i = 0; i < 300; ++i) {
    const Disk disk = {choose.Between(1, 5), kLattices[i % 2]};
    const int32_t odd = Parity(disk.lattice);
    std::vector<uint8_t> mask = choose.Bytes(i % 4 < 2 && disk.radius > 2 ? 13 * 13 : 0);
    for (uint8_t& byte : mask) byte &= 64;
    AlignOptions options = {.score = kScores[i % 3],
                            .fixed_center = Center{12 + odd, 10 + odd},
                            .turned_center = Center{10 + odd, 14 - odd},
                            .radius = disk.radius,
                            .mask = mask,
                            .from = choose.Any(disk),
                            .peaks = choose.Between(1, 20),
                            .separation_degrees = choose.Between(0, 60) / 2.0,
                            .curve = i % 7 == 0};
    const Angle to = i % 5 == 0 ? options.from.PlusQuarterTurns(-4) : choose.Any(disk);
    const double span = std::abs(to.Degrees() - options.from.Degrees());
    if (i % 5 == 0 || (to != options.from && span < 340)) options.to = to;
    const int levels = disk.radius > 2 && i % 11 < 5 ? 2 : 100;
    EXPECT_EQ(Departure(Noise(14, i, levels), Noise(13, i + 1000, levels), options), "")
        << "case " << i << " from " << options.from.ToString() << " to " << to.ToString();
  }
}

TEST(Align, EqualsBruteForceBetweenTheSidesOfOneHinge) {
  const char* const ends[] = {"29.9", "hinge:0,1,-1-", "30", "hinge:0,1,-1+", "30.1"};
  for (const char* from : ends) {
    for (const char* to : ends) {
      if (from == to) continue;
      EXPECT_EQ(Departure(Noise(9, 1), Noise(9, 2), {.from = A(from), .to = A(to)}), "")
          << from << " to " << to;
    }
  }
}

// A few pixels of few colors give runs that span sectors, blocks and the chunks of several threads.
TEST(Align, EqualsBruteForceAcrossThreads) {
  ThreadPool pool(3);
  for (const int side : {57, 58}) {
    std::vector<uint8_t> mask(static_cast<size_t>(side) * side);
    for (size_t i = 0; i < mask.size(); i += side == 57 ? 101 : 499) mask[i] = 1;
    const AlignOptions options = {.score = Score::kDifferingPixels,
                                  .mask = mask,
                                  .from = A("-100.25"),
                                  .peaks = kMaxPeaks,
                                  .curve = true};
    EXPECT_EQ(Departure(Noise(side, 1, 2), Noise(side, 2, 2), options, {.pool = &pool}), "");
  }
}

TEST(Align, GivesOneResultOnAnyNumberOfThreads) {
  const SampleFormat format = {Kind::kFloat, 4};
  const NumberPicture fixed = RandomPicture(120, 120, 1, format, 999, 1);
  const NumberPicture turned = RandomPicture(120, 120, 1, format, 999, 2);
  const AlignOptions options = {.format = format, .score = Score::kCorrelation, .curve = true};
  ThreadPool pool(4);
  const AlignResult alone = Search(fixed, turned, options);
  const AlignResult shared = Search(fixed, turned, options, {.pool = &pool});
  EXPECT_EQ(alone.curve, shared.curve);
  EXPECT_EQ(alone.rotations_scored, CountHinges(alone.plan.disk, Angle(), A("360")).value());
  ASSERT_EQ(alone.peaks.size(), shared.peaks.size());
  for (size_t i = 0; i < alone.peaks.size(); ++i) {
    EXPECT_EQ(alone.peaks[i].interval, shared.peaks[i].interval);
  }
}

TEST(Align, RecoversItsOwnRotationsWithAPerfectScore) {
  unsigned seed = 0;
  for (const char* text : {"0", "17", "30", "45", "90", "150", "222.2", "315", "357.5"}) {
    for (const int side : {61, 62}) {
      const SampleFormat format = kFormats[++seed % std::size(kFormats)];
      const Score score = kScores[seed % 3];
      const NumberPicture fixed = RandomPicture(side, side, 2, format, 999, seed);
      const AlignResult result =
          Search(fixed, Turned(fixed, A(text)), {.format = format, .score = score});
      const Peak& best = result.peaks.at(0);
      EXPECT_EQ(best.score, score == Score::kCorrelation ? 1 : 0) << text;
      EXPECT_EQ(best.angle.ToString(), text);
      EXPECT_EQ(best.interval, Locate(result.plan.disk, A(text))) << text;
    }
  }
}

TEST(Align, NamesAHingeThatIsNoNumberOfDegrees) {
  const NumberPicture fixed = Noise(31, 1);
  const Peak best = Search(fixed, Turned(fixed, A("hinge:9,-4,7"))).peaks.at(0);
  EXPECT_TRUE(best.interval.on_hinge());
  EXPECT_EQ(best.angle.ToString(), "hinge:9,-4,7");
}

TEST(Align, ShowsEveryAnswerOfASymmetricPattern) {
  NumberPicture fixed = Noise(41, 1);
  for (const char* turn : {"180", "90"}) {
    const NumberPicture other = Turned(fixed, A(turn));
    for (size_t i = 0; i < fixed.bytes.size(); ++i) fixed.bytes[i] += other.bytes[i];
  }
  std::vector<std::string> perfect;
  for (const Peak& peak : Search(fixed, Turned(fixed, A("110"))).peaks) {
    if (peak.score == 0) perfect.push_back(peak.angle.ToString());
  }
  EXPECT_EQ(perfect, (std::vector<std::string>{"20", "110", "200", "290"}));
}

TEST(Align, HasNoAnswerForFeaturelessPictures) {
  const NumberPicture flat = Noise(21, 1, 1);
  const NumberPicture noise = Noise(21, 1);
  NumberPicture dot = flat;
  dot.bytes[dot.bytes.size() / 2] = 255;
  std::vector<uint8_t> mask(flat.bytes.size());
  for (const Score score : kScores) {
    EXPECT_TRUE(Search(flat, noise, {.score = score}).peaks.empty());
    EXPECT_TRUE(Search(noise, flat, {.score = score}).peaks.empty());
    EXPECT_TRUE(Search(dot, dot, {.score = score}).peaks.empty());
    EXPECT_TRUE(Search(dot, dot, {.score = score, .to = A("359")}).peaks.empty());
    EXPECT_TRUE(Search(noise, noise, {.score = score, .mask = mask}).peaks.empty());
  }
  mask[50] = 1;
  EXPECT_FALSE(Search(noise, noise, {.mask = mask}).peaks.empty());
  EXPECT_TRUE(Search(noise, noise, {.score = Score::kCorrelation, .mask = mask}).peaks.empty());
}

TEST(Align, TakesTheLargestDiskThatStaysInside) {
  EXPECT_EQ(Search(Noise(21, 1), Noise(31, 2)).plan.disk, (Disk{10, Lattice::kPixel}));
  EXPECT_EQ(Search(Noise(30, 1), Noise(20, 2)).plan.disk, (Disk{10, Lattice::kCorner}));
  EXPECT_EQ(Search(Noise(21, 1), Noise(21, 2), {.turned_center = Center{34, 20}}).plan.disk.radius,
            3);
  // The brute force throws if a turned cell leaves the picture.
  EXPECT_EQ(Departure(Noise(2, 1), Noise(2, 2), {}), "");
  EXPECT_EQ(Departure(Noise(3, 1), Noise(3, 2), {}), "");
}

TEST(Align, FindsTheCenterOfATurnedPictureWithAnOddAndAnEvenSide) {
  const NumberPicture fixed = RandomPicture(61, 64, 1, {}, 200, 1);
  const Canvas from = Canvas::Around(Center::Default(61, 64), 61, 64);
  NumberPicture turned = Noise(70, 2);
  for (const Center center : {Center{68, 68}, Center{68, 70}, Center{70, 68}, Center{70, 70}}) {
    ASSERT_TRUE(
        DrawFilled(fixed.bytes, {from, Canvas::Around(center, 70, 70), 1}, A("17"), turned.bytes)
            .ok());
    const AlignResult result = Search(fixed, turned, {.search_centers = true});
    EXPECT_EQ(result.plan.turned_center, center);
    EXPECT_EQ(result.peaks.at(0).angle, A("17"));
    EXPECT_EQ(result.peaks.at(0).score, 0);
  }
  EXPECT_EQ(Search(fixed, Noise(70, 2), {.search_centers = true}).plan.turned_center,
            (Center{70, 70}));
  ExpectRefusal(fixed, turned, {}, "different lattices");
}

TEST(Align, RefusesNanOnlyWhereItWouldBeSummed) {
  const SampleFormat format = {Kind::kFloat, 4};
  const NumberPicture good = RandomPicture(11, 11, 1, format, 99, 1);
  NumberPicture bad = good;
  const float nan = std::nanf("");
  std::memcpy(bad.bytes.data(), &nan, sizeof nan);
  EXPECT_EQ(Search(bad, bad, {.format = format}).peaks.at(0).score, 0);
  constexpr size_t kPixel = 3 * 11 + 4;
  std::memcpy(&bad.bytes[kPixel * sizeof nan], &nan, sizeof nan);
  ExpectRefusal(good, bad, {.format = format}, "turned picture has NaN or an infinity at column 4");
  std::vector<uint8_t> mask(good.numbers.size(), 1);
  mask[kPixel] = 0;
  EXPECT_EQ(Search(good, bad, {.format = format, .mask = mask}).peaks.at(0).score, 0);
  ExpectRefusal(bad, good, {.format = format, .mask = mask}, "fixed picture has NaN");
}

TEST(Align, SaysWhatToChange) {
  const NumberPicture odd = Noise(21, 1);
  const std::vector<uint8_t> short_mask(5);
  ExpectRefusal(odd, Noise(20, 1), {}, "different lattices");
  ExpectRefusal(odd, RandomPicture(21, 21, 3, {}, 9, 1), {}, "convert one");
  ExpectRefusal(odd, odd, {.format = {Kind::kSigned, 2}}, "cannot hold");
  ExpectRefusal(odd, odd, {.radius = 11}, "at most 10");
  ExpectRefusal(odd, odd, {.radius = 0}, "at least 1");
  ExpectRefusal(odd, odd, {.fixed_center = Center{-2, 4}}, "no disk about -1,2");
  ExpectRefusal(odd, odd, {.mask = short_mask}, "441 pixels");
  ExpectRefusal(odd, odd, {.to = Angle()}, "empty");
  ExpectRefusal(odd, odd, {.to = A("360.001")}, "longer than a full turn");
  ExpectRefusal(odd, odd, {.peaks = kMaxPeaks + 1}, "number of peaks");
  ExpectRefusal(odd, odd, {.separation_degrees = std::nan("")}, "separation");
  ExpectRefusal(odd, odd, {.max_rotations = 1000}, "89.9 degrees, or use a radius of at most 6",
                absl::StatusCode::kOutOfRange);
  EXPECT_FALSE(Search(odd, odd, {.radius = 6, .max_rotations = 1000}).peaks.empty());
  EXPECT_FALSE(Search(odd, odd, {.to = A("89.9"), .max_rotations = 1000}).peaks.empty());
}

TEST(Align, ReportsProgressAndStopsOnTheCallingThread) {
  const NumberPicture fixed = Noise(801, 1);
  const std::thread::id caller = std::this_thread::get_id();
  std::vector<double> fractions;
  const auto progress = [&](double fraction) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    fractions.push_back(fraction);
  };
  const auto cancelled = [&] {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    return !fractions.empty() && fractions.back() > 0.002;
  };
  ThreadPool pool(2);
  const absl::Status status = Align(fixed.view(), fixed.view(), {.progress = progress},
                                    {.pool = &pool, .cancelled = cancelled})
                                  .status();
  ASSERT_TRUE(absl::IsCancelled(status)) << status;
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_LT(fractions.back(), 0.5);
}

}  // namespace
}  // namespace hingerot
