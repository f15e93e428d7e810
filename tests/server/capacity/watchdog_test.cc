#include "server/capacity/watchdog.h"

#include <gtest/gtest.h>

#include <optional>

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
  watchdog.Enforce({.stall = 20ms, .memory_is_short = Never, .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return cuts == 2; }));
  EXPECT_TRUE(Says(uploading.verdict(), "did not arrive"));
  EXPECT_TRUE(Says(writing.verdict(), "read nothing"));
  EXPECT_TRUE(working.verdict().ok());

  EXPECT_FALSE(watchdog.WaitUntilIdle(Watchdog::Clock::now()));
  watchdog.CutAll(absl::UnavailableError("closing"));
  EXPECT_TRUE(absl::IsUnavailable(working.verdict()));
  EXPECT_EQ(cuts, 3);
}

TEST(Watchdog, LeewayHoldsUntilRoomOrMemoryIsNeeded) {
  std::atomic<bool> memory_is_short = false;
  Watchdog watchdog;
  std::optional<Watchdog::Watch> watches[3];  // The quietest first.
  for (int i = 0; i < 3; ++i) {
    watches[i].emplace(watchdog, [] {});
    watches[i]->SetCaller(i == 0 ? "a" : "b");
    watches[i]->Enter(Phase::kWriting, 1h);
    std::this_thread::sleep_for(1ms);
  }
  Watchdog::Watch plain(watchdog, [] {});
  plain.Enter(Phase::kWriting);
  EXPECT_FALSE(watchdog.MakeRoom(""));
  watchdog.Enforce(
      {.stall = 20ms, .memory_is_short = [&] { return memory_is_short.load(); }, .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return !plain.verdict().ok(); }));
  EXPECT_FALSE(watchdog.MakeRoom("c"));

  std::thread call([&] {
    EXPECT_TRUE(Eventually([&] { return !watches[1]->verdict().ok(); }));
    watches[1].reset();
  });
  EXPECT_TRUE(watchdog.MakeRoom("b"));
  call.join();
  EXPECT_TRUE(watches[0]->verdict().ok() && watches[2]->verdict().ok());
  memory_is_short = true;
  EXPECT_TRUE(
      Eventually([&] { return !watches[0]->verdict().ok() && !watches[2]->verdict().ok(); }));
}

TEST(Watchdog, CutsOnlyAsManyOfTheOldestUploadsAsItMust) {
  std::atomic<bool> memory_is_short = true;
  Watchdog watchdog;
  const auto relieve = [&] { memory_is_short = false; };
  Watchdog::Watch stream(watchdog, relieve), older(watchdog, relieve), newer(watchdog, relieve);
  stream.Enter(Phase::kWriting);
  std::this_thread::sleep_for(50ms);
  watchdog.Enforce(
      {.stall = 1h, .memory_is_short = [&] { return memory_is_short.load(); }, .on_idle = [] {}});
  EXPECT_TRUE(Eventually([&] { return !memory_is_short; }));
  std::this_thread::sleep_for(50ms);
  EXPECT_TRUE(absl::IsResourceExhausted(older.verdict()));
  EXPECT_TRUE(stream.verdict().ok() && newer.verdict().ok());
}

}  // namespace
}  // namespace hingerot::server
