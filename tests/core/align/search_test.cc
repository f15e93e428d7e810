// The search that rules rotations out by bounds, against the one that scores them all for a curve.
#include <gtest/gtest.h>

#include "hingerot/core/align.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/thread_pool.h"
#include "tests/core/align/pictures.h"
#include "tests/support/heap_meter.h"

namespace hingerot {
namespace {

absl::StatusOr<AlignResult> Search(const PicturePair& pair, const AlignOptions& options,
                                   const Resources& resources = {}) {
  return Align(pair.fixed(), pair.turned(), options, resources);
}

void ExpectSamePeaks(const AlignResult& a, const AlignResult& b) {
  EXPECT_EQ(a.rotations, b.rotations);
  ASSERT_EQ(a.peaks.size(), b.peaks.size());
  for (size_t i = 0; i < a.peaks.size(); ++i) {
    ASSERT_EQ(a.peaks[i].angle.ToString(), b.peaks[i].angle.ToString()) << "peak " << i;
    EXPECT_EQ(a.peaks[i].interval, b.peaks[i].interval) << "peak " << i;
    EXPECT_EQ(a.peaks[i].exact_score, b.peaks[i].exact_score) << "peak " << i;
    EXPECT_DOUBLE_EQ(a.peaks[i].score, b.peaks[i].score) << "peak " << i;
  }
}

// Each --gtest_random_seed, with --gtest_shuffle, gives other cases.
TEST(Search, FindsThePeaksOfTheFullSearch) {
  const unsigned first = GTEST_FLAG_GET(shuffle) ? 1000 * GTEST_FLAG_GET(random_seed) : 0;
  int pruned = 0;
  for (unsigned seed = first; seed < first + 150; ++seed) {
    SCOPED_TRACE(seed);
    RandomSearch search(seed, 105'000);
    const AlignResult quick = Search(search.pair, search.options).value();
    search.options.curve = true;
    const AlignResult full = Search(search.pair, search.options).value();
    ExpectSamePeaks(quick, full);
    EXPECT_EQ(full.rotations_scored, full.rotations);
    pruned += quick.rotations_scored < quick.rotations / 2;
  }
  EXPECT_GT(pruned, 75);
}

TEST(Search, ScoresFewRotationsAndTheSameOnAnyNumberOfThreads) {
  const PicturePair pair({.side = 301, .degrees = 123.4, .noise = 0.05}, 1);
  ThreadPool pool(3);
  for (const Score score : kScores) {
    for (const int peaks : {1, 4}) {
      const AlignOptions options = {.score = score, .peaks = peaks};
      const AlignResult alone = Search(pair, options).value();
      const AlignResult shared = Search(pair, options, {.pool = &pool}).value();
      ExpectSamePeaks(alone, shared);
      EXPECT_EQ(alone.rotations_scored, shared.rotations_scored);
      EXPECT_NEAR(alone.peaks.at(0).angle.Degrees(), 123.4, 0.3);
      if (score == Score::kDifferingPixels && peaks > 1) continue;  // The others are all noise.
      EXPECT_LT(alone.rotations_scored, alone.rotations / 30) << peaks;
    }
  }
}

TEST(Search, IsLimitedByTheWorkThatItDoes) {
  const PicturePair pair({.side = 201, .degrees = 50}, 1);
  constexpr uint64_t kLimit = 300'000;
  const AlignResult result = Search(pair, {.peaks = 1, .max_rotations = kLimit}).value();
  EXPECT_GT(result.rotations, 10 * kLimit);
  // These are refused by the plan, while bounding, and before scoring.
  for (const AlignOptions& options :
       {AlignOptions{.curve = true, .max_rotations = kLimit},
        AlignOptions{.peaks = 1, .max_rotations = 5'000},
        AlignOptions{.peaks = kMaxPeaks, .separation_degrees = 0.5, .max_rotations = kLimit}}) {
    EXPECT_EQ(PlanAlign(pair.fixed(), pair.turned(), options).ok(), !options.curve);
    const absl::Status status = Search(pair, options).status();
    EXPECT_TRUE(absl::IsOutOfRange(status)) << status;
    EXPECT_EQ(FaultOf(status).reason, reasons::kSearchTooLong);
  }
}

TEST(Search, HoldsNoMoreMemoryThanItsPlanSays) {
  ThreadPool pool(2);
  const SampleFormat floats = {SampleFormat::Kind::kFloat, 4};
  const Angle narrow = Angle::FromDegrees(1, 20);
  const std::pair<Scene, AlignOptions> cases[] = {
      {{.side = 9}, {}},
      {{.side = 161}, {.curve = true}},
      {{.side = 121, .noise = 30}, {.peaks = kMaxPeaks, .separation_degrees = 0}},
      {{.side = 601, .channels = 3}, {.peaks = 1}},
      {{.side = 101, .channels = 20, .format = floats},
       {.format = floats, .score = Score::kCorrelation, .peaks = 2}},
      {{.side = 41, .channels = 1000}, {.score = Score::kDifferingPixels}},
      {{.side = 1001},
       {.from = Angle::FromDegrees(30), .to = Angle::FromDegrees(30).Plus(narrow)}}};
  for (const auto& [scene, options] : cases) {
    SCOPED_TRACE(scene.side);
    const PicturePair pair(scene, 1);
    const testing::HeapMeter meter;
    const uint64_t planned = Search(pair, options, {.pool = &pool}).value().plan.memory_bytes;
    EXPECT_LE(meter.peak_bytes(), planned);
    // Too high a figure would turn away calls that fit.
    EXPECT_LE(planned, 5 * meter.peak_bytes() + (size_t{40} << 20));
  }
}

}  // namespace
}  // namespace hingerot
