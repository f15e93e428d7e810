#include "core/src/align/monitor.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <utility>
#include <vector>

namespace hingerot::align {
namespace {

class MonitorTest : public ::testing::Test {
 protected:
  // The fraction that is reported once so much more work is done.
  double After(uint64_t work) {
    for (fraction_ = -1; fraction_ < 0;) monitor_.Proceed(std::exchange(work, 0));
    return fraction_;
  }

  double fraction_ = 0;
  const AlignOptions options_ = {.progress = [this](double fraction) { fraction_ = fraction; }};
  const Resources resources_ = {};
  Monitor monitor_{HUGE_VAL, absl::OkStatus(), options_, resources_};
};

TEST_F(MonitorTest, GivesTheWholeBarToWorkThatNothingFollows) {
  monitor_.Expect(1000);
  EXPECT_EQ(After(250), 0.25);
  EXPECT_EQ(After(750), 1);
  EXPECT_EQ(After(100), 1);
}

TEST_F(MonitorTest, KeepsRisingThroughWorkThatWasNotInSight) {
  monitor_.ExpectAtLeast(1000);
  EXPECT_DOUBLE_EQ(After(1000), 0.8);
  EXPECT_DOUBLE_EQ(After(1250), 0.9);
  monitor_.Expect(250);
  EXPECT_DOUBLE_EQ(After(250), 0.95);
  monitor_.Expect(99'750);
  EXPECT_DOUBLE_EQ(After(50'000), 0.975);
}

// In noise, a short round of scoring comes first, and then one that takes most of the time.
TEST(AlignProgress, IsNotFullWhileMuchIsLeftToScore) {
  constexpr int32_t kSide = 301;
  std::mt19937 engine(1);
  std::vector<uint8_t> fixed(size_t{kSide} * kSide), turned = fixed;
  for (uint8_t& pixel : fixed) pixel = static_cast<uint8_t>(engine());
  for (uint8_t& pixel : turned) pixel = static_cast<uint8_t>(engine());
  uint64_t left = 0;
  std::vector<std::pair<uint64_t, double>> reports;
  const AlignOptions options = {
      .progress = [&](double fraction) { reports.emplace_back(left, fraction); },
      .work_left = [&](uint64_t rotations) { left = rotations; }};
  const AlignResult result =
      Align({kSide, kSide, 1, fixed}, {kSide, kSide, 1, turned}, options).value();
  std::erase_if(reports, [&](auto report) { return report.first < result.rotations / 4; });
  ASSERT_FALSE(reports.empty());
  EXPECT_LT(reports.back().second, 0.97);
}

}  // namespace
}  // namespace hingerot::align
