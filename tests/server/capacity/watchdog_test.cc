#include "server/capacity/watchdog.h"

#include <gtest/gtest.h>

#include "tests/server/checks.h"

namespace hingerot::server {
namespace {

using namespace std::chrono_literals;
using Phase = Watchdog::Phase;

TEST(Watchdog, CutsStalledUploadsAndWritesButNotWork) {
  Watchdog watchdog;
  std::atomic<int> cuts = 0;
  const auto count = [&] { ++cuts; };
  Watchdog::Watch working(watchdog, count), uploading(watchdog, count), writing(watchdog, count);
  working.Enter(Phase::kComputing);
  writing.Enter(Phase::kWriting);
  watchdog.Enforce({.stall = 20ms, .crowded = Never, .memory_is_short = Never, .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return cuts == 2; }));
  EXPECT_TRUE(Says(uploading.verdict(), "did not arrive"));
  EXPECT_TRUE(Says(writing.verdict(), "read nothing"));
  EXPECT_TRUE(working.verdict().ok());

  EXPECT_FALSE(watchdog.WaitUntilIdle(Watchdog::Clock::now()));
  watchdog.CutAll(absl::UnavailableError("closing"));
  EXPECT_TRUE(absl::IsUnavailable(working.verdict()));
  EXPECT_EQ(cuts, 3);
}

TEST(Watchdog, LeewayHoldsUntilTheServerIsCrowded) {
  std::atomic<bool> crowded = false;
  Watchdog watchdog;
  Watchdog::Watch newer(watchdog, [] {}), older(watchdog, [] {}), plain(watchdog, [] {});
  for (Watchdog::Watch* watch : {&older, &newer}) {
    watch->Enter(Phase::kWriting, 1h);
    std::this_thread::sleep_for(1ms);
  }
  plain.Enter(Phase::kWriting);
  watchdog.Enforce({.stall = 20ms,
                    .crowded = [&] { return crowded.exchange(false); },
                    .memory_is_short = Never,
                    .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return !plain.verdict().ok(); }));
  EXPECT_TRUE(older.verdict().ok());
  crowded = true;
  EXPECT_TRUE(Eventually([&] { return !older.verdict().ok(); }));
  std::this_thread::sleep_for(50ms);
  EXPECT_TRUE(newer.verdict().ok());
}

TEST(Watchdog, CutsOnlyAsManyOfTheOldestUploadsAsItMust) {
  std::atomic<bool> memory_is_short = true;
  Watchdog watchdog;
  const auto relieve = [&] { memory_is_short = false; };
  Watchdog::Watch stream(watchdog, relieve), older(watchdog, relieve), newer(watchdog, relieve);
  stream.Enter(Phase::kWriting);
  std::this_thread::sleep_for(50ms);
  watchdog.Enforce({.stall = 1h,
                    .crowded = Never,
                    .memory_is_short = [&] { return memory_is_short.load(); },
                    .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return !memory_is_short; }));
  std::this_thread::sleep_for(50ms);
  EXPECT_TRUE(absl::IsResourceExhausted(older.verdict()));
  EXPECT_TRUE(stream.verdict().ok() && newer.verdict().ok());
}

}  // namespace
}  // namespace hingerot::server
