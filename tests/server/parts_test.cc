// Admission, turn-taking, the watchdog, cgroups and log lines.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <thread>

#include "core/support/machine.h"
#include "server/capacity/admission.h"
#include "server/capacity/time_slices.h"
#include "server/capacity/watchdog.h"
#include "server/program/log_line.h"
#include "server/transport/address.h"

namespace hingerot::server {
namespace {

using namespace std::chrono_literals;
using Phase = Watchdog::Phase;

constexpr uint64_t kMiB = 1 << 20;

// Waits, for far longer than any of these tests should need.
bool Eventually(const std::function<bool()>& condition) {
  for (int waits = 0; waits < 20000 && !condition(); ++waits) std::this_thread::sleep_for(1ms);
  return condition();
}

bool Says(const absl::Status& status, const char* text) {
  return status.message().find(text) != absl::string_view::npos;
}

TEST(Admission, LimitsStreamsUntilOneEnds) {
  Admission admission({.streams = 2});
  const auto first = admission.Admit();
  {
    const auto second = admission.Admit();
    const absl::Status third = admission.Admit().status();
    EXPECT_TRUE(second.ok());
    EXPECT_TRUE(absl::IsResourceExhausted(third) && Says(third, "limit of 2")) << third;
  }
  EXPECT_TRUE(admission.Admit().ok());
  EXPECT_EQ(admission.open_streams(), 1);
}

TEST(Admission, SharesOneBudgetAndSaysWhetherWaitingCanHelp) {
  Admission admission({.call_memory_bytes = 100 * kMiB});
  auto first = admission.Admit();
  {
    auto second = admission.Admit();
    ASSERT_TRUE(second->Reserve(100 * kMiB - 2 * Admission::kBytesPerCall, "all").ok());
    const absl::Status busy = first->Reserve(1, "the canvas");
    EXPECT_TRUE(Says(busy, "the canvas") && Says(busy, "100 MiB") && Says(busy, "again")) << busy;
    EXPECT_TRUE(absl::IsResourceExhausted(admission.Admit().status()));
    second->Release(1);
    EXPECT_TRUE(first->Reserve(1, "the canvas").ok());
  }
  for (const uint64_t bytes : {99 * kMiB, UINT64_MAX}) {
    const absl::Status never = first->Reserve(bytes, "the canvas");
    EXPECT_TRUE(absl::IsResourceExhausted(never) && !Says(never, "again")) << never;
  }
  EXPECT_EQ(admission.reserved_bytes(), Admission::kBytesPerCall + 1);
  EXPECT_EQ(admission.open_streams(), 1);
}

bool Never() { return false; }

TEST(Turns, TheSmallestHandicapGoesFirst) {
  ComputeSlots slots(1);
  ASSERT_TRUE(slots.Acquire(0s, Never));
  std::vector<int> order;
  std::vector<std::jthread> threads;
  for (const int hours : {3, 1, 2}) {
    threads.emplace_back([&, hours] {
      slots.Acquire(std::chrono::hours(hours), Never);
      order.push_back(hours);
      slots.Release();
    });
  }
  EXPECT_TRUE(Eventually([&] { return slots.waiting() == 3; }));
  slots.Release();
  threads.clear();
  EXPECT_EQ(order, (std::vector{1, 2, 3}));
}

TEST(Turns, AFreshCallNeedsNoSlotAndALongOneCanGiveUpWaiting) {
  ComputeSlots slots(0);
  Turn turn(slots, [] { return true; });
  EXPECT_TRUE(turn.Continue());
  while (turn.Continue()) {
  }
  EXPECT_EQ(slots.waiting(), 0);
}

TEST(Turns, LongCallsAllAdvanceButNeverMoreAtOnceThanThereAreSlots) {
  ComputeSlots slots(2);
  std::atomic<int> computing = 0;
  std::atomic<int> finished = 0;
  std::vector<std::jthread> threads;
  for (int i = 0; i < 6; ++i) {
    threads.emplace_back([&] {
      Turn turn(slots, Never);
      for (timespec used{}; std::chrono::nanoseconds(used.tv_nsec) < 3 * Turn::kFreeTime;) {
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
      }
      // None stops until all have had their turns, which a call that never yielded would prevent.
      for (int step = 0; finished < 6; ++step) {
        EXPECT_TRUE(turn.Continue());
        EXPECT_LE(++computing, 2);
        std::this_thread::sleep_for(1ms);
        --computing;
        finished += step == 20;
      }
    });
  }
}

TEST(Watchdog, CutsStalledUploadsAndWritesButNotWork) {
  Watchdog watchdog;
  std::atomic<int> cuts = 0;
  const auto count = [&](const absl::Status&) { ++cuts; };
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

TEST(Watchdog, CutsOnlyAsManyOfTheOldestUploadsAsItMust) {
  std::atomic<bool> memory_is_short = true;
  Watchdog watchdog;
  const auto relieve = [&](const absl::Status&) { memory_is_short = false; };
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

support::CgroupLimits LimitsOf(const std::map<std::string, std::string>& files) {
  const std::string root = testing::TempDir() + "/hingerot-cgroup-" + std::to_string(getpid());
  for (const auto& [name, text] : files) {
    const std::filesystem::path path = root + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }
  const support::CgroupLimits limits = support::ReadCgroupLimits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(Machine, Version2TakesTheTightestAncestor) {
  const support::CgroupLimits limits =
      LimitsOf({{"/proc/self/cgroup", "0::/pods/a:b/c\n"},
                {"/sys/fs/cgroup/pods/memory.max", "9000\n"},
                {"/sys/fs/cgroup/pods/a:b/memory.max", "5000\n"},
                {"/sys/fs/cgroup/pods/a:b/c/memory.max", "max\n"},
                {"/sys/fs/cgroup/pods/cpu.max", "max 100000\n"},
                {"/sys/fs/cgroup/pods/a:b/c/cpu.max", "150000 100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 5000);
  EXPECT_EQ(limits.processors, 2);
}

TEST(Machine, Version1InAContainerIsAtTheTopOfItsMount) {
  const support::CgroupLimits limits =
      LimitsOf({{"/proc/self/cgroup", "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/\n"},
                {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 512 * kMiB);
  EXPECT_EQ(limits.processors, 3);
}

TEST(Machine, UnlimitedAndMalformedGroupsSetNoLimit) {
  const support::CgroupLimits limits =
      LimitsOf({{"/proc/self/cgroup", "nonsense\n4:memory:/\n1:cpu:/\n0::/\n"},
                {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
                {"/sys/fs/cgroup/memory.max", ""},
                {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_FALSE(limits.memory_bytes || limits.processors);
}

TEST(Machine, DefaultsShrinkOnlyWhenMemoryIsSmall) {
  const Limits roomy = LimitsFor(8192 * kMiB);
  EXPECT_EQ(roomy.cache_bytes, 1024 * kMiB);
  EXPECT_EQ(roomy.call_memory_bytes, 4096 * kMiB);
  EXPECT_EQ(roomy.request_bytes, 512 * kMiB);
  const Limits tight = LimitsFor(512 * kMiB);
  EXPECT_EQ(tight.cache_bytes, 64 * kMiB);
  EXPECT_EQ(tight.call_memory_bytes, 320 * kMiB);
  EXPECT_EQ(tight.request_bytes, 320 * kMiB / 3);
}

TEST(Address, TellsLoopbackFromTheRestAndRefusesOtherForms) {
  for (const char* text : {"127.0.0.1:0", "127.8.9.1:65535", "[::1]:80"}) {
    EXPECT_TRUE(ResolveListenAddress(text).value().loopback) << text;
  }
  for (const char* text : {"0.0.0.0:0", "[::]:1"}) {
    EXPECT_FALSE(ResolveListenAddress(text).value().loopback) << text;
  }
  for (const char* text : {"", "50051", ":50051", "[]:1", "::1:80", "127.0.0.1:", "[::1]:65536"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ResolveListenAddress(text).status())) << text;
  }
}

TEST(LogLine, QuotingKeepsTextAndEscapesWhatCouldForgeALine) {
  EXPECT_EQ(Quote("30° \U0001F600"), "\"30° \U0001F600\"");
  EXPECT_EQ(Quote("a\"b\\c\r\n"), R"("a\"b\\c\u000d\n")");
  EXPECT_EQ(Quote(std::string_view("\0\x1b\x7f", 3)), R"("\u0000\u001b\u007f")");
  EXPECT_EQ(Quote("\xc2\x85\xe2\x80\xa8\xe2\x80\x8f"), R"("\u0085\u2028\u200f")");
  // An overlong newline, a surrogate, and a character cut short.
  EXPECT_EQ(Quote("\xc0\x8a"), R"("\ufffd\ufffd")");
  EXPECT_EQ(Quote("\xed\xa0\x80"), R"("\ufffd\ufffd\ufffd")");
  EXPECT_EQ(Quote("\xe2\"\xe2"), R"("\ufffd\"\ufffd")");
}

TEST(LogLine, AValueCannotAddAField) {
  const auto line = [](LogFormat format) {
    return LogLine(format, "call").Text("a", "x").Text("b", "x code=OK").Count("c", 7).str();
  };
  EXPECT_EQ(line(LogFormat::kText), R"(call a=x b="x code=OK" c=7)");
  EXPECT_EQ(line(LogFormat::kJson), R"("message":"call","a":"x","b":"x code=OK","c":7)");
}

}  // namespace
}  // namespace hingerot::server
