#include "hingerot/core/thread_pool.h"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <latch>
#include <memory>
#include <thread>
#include <vector>

namespace hingerot {
namespace {

// The counts are plain numbers, so ThreadSanitizer also checks that ParallelFor publishes them.
void ExpectEachTaskRunsOnce(ThreadPool* pool, int64_t count) {
  std::vector<int> runs(count);
  EXPECT_TRUE(ParallelFor({.pool = pool}, count, [&](int64_t i) { ++runs[i]; }).ok());
  EXPECT_EQ(runs, std::vector<int>(count, 1));
}

TEST(ThreadPool, RunsEachTaskOnce) {
  ExpectEachTaskRunsOnce(nullptr, 100);
  for (const int threads : {1, 2, 5}) {
    ThreadPool pool(threads);
    EXPECT_EQ(pool.threads(), threads);
    for (const int64_t count : {0, 1, 2, 3, 10000}) ExpectEachTaskRunsOnce(&pool, count);
  }
}

TEST(ThreadPool, APoolOfOneUsesTheCallerAlone) {
  ThreadPool pool(1);
  const std::thread::id caller = std::this_thread::get_id();
  const auto task = [&](int64_t) { EXPECT_EQ(std::this_thread::get_id(), caller); };
  EXPECT_TRUE(ParallelFor({.pool = &pool}, 100, task).ok());
}

// No task can end until all have begun.
TEST(ThreadPool, UsesAllItsThreadsAtOnce) {
  ThreadPool pool(4);
  for (int round = 0; round < 50; ++round) {
    std::latch begun(4);
    EXPECT_TRUE(ParallelFor({.pool = &pool}, 4, [&](int64_t) { begun.arrive_and_wait(); }).ok());
  }
}

TEST(ThreadPool, ACallNeverWaitsBehindAnother) {
  ThreadPool pool(3);
  std::latch begun(3), released(1);
  std::thread hog([&] {
    const auto task = [&](int64_t) {
      begun.count_down();
      released.wait();
    };
    EXPECT_TRUE(ParallelFor({.pool = &pool}, 3, task).ok());
  });
  begun.wait();
  ExpectEachTaskRunsOnce(&pool, 100);
  released.count_down();
  hog.join();
}

TEST(ThreadPool, ServesManyCallersAtOnce) {
  ThreadPool pool(3);
  std::vector<std::thread> callers;
  for (int i = 0; i < 6; ++i) {
    callers.emplace_back([&] {
      for (int64_t count = 0; count < 200; ++count) ExpectEachTaskRunsOnce(&pool, count);
    });
  }
  for (std::thread& caller : callers) caller.join();
}

// Sanitizers and QEMU cannot start threads in a child of a process that has several.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
TEST(ThreadPool, WorksInAChildThatWasForkedWhileItWasBusy) {
  auto pool = std::make_unique<ThreadPool>(3);
  auto unused = std::make_unique<ThreadPool>(3);
  std::jthread busy([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) ExpectEachTaskRunsOnce(pool.get(), 20);
  });
  for (int round = 0; round < 20; ++round) {
    const pid_t child = fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
      alarm(60);
      std::thread other(ExpectEachTaskRunsOnce, pool.get(), 100);
      std::latch begun(3);
      EXPECT_TRUE(
          ParallelFor({.pool = pool.get()}, 3, [&](int64_t) { begun.arrive_and_wait(); }).ok());
      other.join();
      pool.reset();
      unused.reset();
      _exit(HasFailure() ? 1 : 0);
    }
    int status = -1;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    ASSERT_EQ(status, 0);
  }
}
#endif

TEST(ThreadPool, TasksMayCallParallelFor) {
  ThreadPool pool(3);
  const auto task = [&](int64_t) { ExpectEachTaskRunsOnce(&pool, 50); };
  EXPECT_TRUE(ParallelFor({.pool = &pool}, 50, task).ok());
}

TEST(ThreadPool, StartsNoTaskOnceCancelled) {
  int64_t done = 0;
  const Resources resources = {.cancelled = [&] { return done == 7; }};
  EXPECT_TRUE(absl::IsCancelled(ParallelFor(resources, 100, [&](int64_t) { ++done; })));
  EXPECT_EQ(done, 7);
}

TEST(ThreadPool, PollsOnTheCallerAndWaitsForRunningTasks) {
  ThreadPool pool(3);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int64_t> begun = 0, ended = 0;
  const auto cancelled = [&] {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    return begun > 100;
  };
  const auto task = [&](int64_t) {
    ++begun;
    std::this_thread::yield();
    ++ended;
  };
  // Far too many tasks to finish.
  EXPECT_TRUE(absl::IsCancelled(
      ParallelFor({.pool = &pool, .cancelled = cancelled}, int64_t{1} << 60, task)));
  EXPECT_EQ(begun, ended);
  ExpectEachTaskRunsOnce(&pool, 100);
}

}  // namespace
}  // namespace hingerot
