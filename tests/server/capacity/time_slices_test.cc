#include "server/capacity/time_slices.h"

#include <gtest/gtest.h>

#include <atomic>
#include <ctime>
#include <thread>
#include <vector>

#include "tests/server/checks.h"

namespace hingerot::server {
namespace {

using namespace std::chrono_literals;

TEST(TimeSlices, TheSmallestHandicapGoesFirst) {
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

TEST(TimeSlices, AFreshCallNeedsNoSlotAndALongOneCanGiveUpWaiting) {
  ComputeSlots slots(0);
  TimeSlicer slicer(slots, [] { return true; });
  EXPECT_TRUE(slicer.Continue());
  while (slicer.Continue()) {
  }
  EXPECT_EQ(slots.waiting(), 0);
}

TEST(TimeSlices, TheFirstFrameShortensTheFreeTime) {
  ComputeSlots slots(0);
  TimeSlicer slicer(slots, [] { return true; });
  EXPECT_TRUE(slicer.Continue());
  const std::clock_t start = std::clock();
  slicer.Answered();
  while (slicer.Continue()) {
  }
  EXPECT_LT(std::clock() - start, CLOCKS_PER_SEC * TimeSlicer::kFreeTime / 1s / 2);
}

TEST(TimeSlices, LongCallsAllAdvanceButNeverMoreAtOnceThanThereAreSlots) {
  ComputeSlots slots(2);
  std::atomic<int> computing = 0;
  std::atomic<int> finished = 0;
  std::vector<std::jthread> threads;
  for (int i = 0; i < 6; ++i) {
    threads.emplace_back([&] {
      TimeSlicer slicer(slots, Never);
      for (timespec used{}; std::chrono::nanoseconds(used.tv_nsec) < 3 * TimeSlicer::kFreeTime;) {
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
      }
      // None stops until all have had time slices, which a call that never yielded would prevent.
      for (int step = 0; finished < 6; ++step) {
        EXPECT_TRUE(slicer.Continue());
        EXPECT_LE(++computing, 2);
        std::this_thread::sleep_for(1ms);
        --computing;
        finished += step == 20;
      }
    });
  }
}

}  // namespace
}  // namespace hingerot::server
