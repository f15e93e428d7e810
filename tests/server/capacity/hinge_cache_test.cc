#include "server/capacity/hinge_cache.h"

#include <gtest/gtest.h>

#include <chrono>
#include <latch>
#include <random>
#include <thread>

#include "hingerot/core/thread_pool.h"

namespace hingerot::server {
namespace {

constexpr uint64_t kMiB = 1 << 20;
constexpr Disk kSmall{40, Lattice::kPixel};
constexpr Disk kSmallCorner{40, Lattice::kCorner};
constexpr Disk kHuge{4096, Lattice::kPixel};

void ReadWhole(HingeCache& cache, Disk disk) {
  for (int64_t i = 0; i < HingePage::CountFor(disk); ++i) cache.Page(disk, i, 0);
}

bool IsPage(const HingePage& page, Disk disk, int64_t index) {
  const HingePage fresh(disk, index);
  if (page.size() != fresh.size()) return false;
  for (size_t i = 0; i < page.size(); i += 97) {
    if (!(page[i] == fresh[i])) return false;
  }
  return true;
}

void InThreads(int count, const std::function<void(int)>& task) {
  std::latch ready(count);
  std::vector<std::jthread> threads;
  for (int i = 0; i < count; ++i) {
    threads.emplace_back([&, i] {
      ready.arrive_and_wait();
      task(i);
    });
  }
}

TEST(HingeCache, SharesPagesByRadiusLatticeAndIndex) {
  HingeCache cache(64 * kMiB, false);
  const Disk largest{kMaxRadius, Lattice::kCorner};
  const std::pair<Disk, int64_t> wanted[] = {{kSmall, 0},
                                             {kSmall, 1},
                                             {kSmallCorner, 1},
                                             {{41, Lattice::kPixel}, 1},
                                             {largest, 0},
                                             {largest, int64_t{1} << 32},
                                             {largest, HingePage::CountFor(largest) - 1}};
  for (const auto& [disk, index] : wanted) {
    const auto page = cache.Page(disk, index, 0);
    EXPECT_TRUE(IsPage(*page, disk, index));
    EXPECT_EQ(cache.Page(disk, index, 0), page);
  }
  EXPECT_EQ(cache.stats().misses, std::size(wanted));
  EXPECT_EQ(cache.stats().hits, std::size(wanted));
}

TEST(HingeCache, BuildsEachPageOnceForManyReaders) {
  HingeCache cache(64 * kMiB, true);
  const Disk disk{100, Lattice::kPixel};
  const int64_t count = HingePage::CountFor(disk);
  InThreads(8, [&](int) {
    for (int64_t i = 0; i < count; ++i) cache.Page(disk, i, 1);
  });
  EXPECT_EQ(cache.stats().builds, count);
  EXPECT_EQ(cache.stats().hits + cache.stats().misses, 8 * count);
}

TEST(HingeCache, BuildsAFewPagesAheadInEitherDirection) {
  for (const int heading : {1, -1}) {
    HingeCache cache(64 * kMiB, true);
    cache.Page(kHuge, 100000, heading);
    for (int waits = 0; cache.stats().builds <= HingeCache::kPagesAhead && waits < 20000; ++waits) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    for (int i = 1; i <= HingeCache::kPagesAhead; ++i) cache.Page(kHuge, 100000 + i * heading, 0);
    EXPECT_EQ(cache.stats().misses, 1);
    EXPECT_EQ(cache.stats().builds, 1 + HingeCache::kPagesAhead);
  }
}

TEST(HingeCache, EvictsTheTableReadLongestAgo) {
  const Disk third{39, Lattice::kPixel};
  HingeCache cache(HingeCache::EstimateBytes(kSmall) * 5 / 2, false);
  for (const Disk disk : {kSmall, kSmallCorner, kSmall, third}) ReadWhole(cache, disk);
  EXPECT_GT(cache.stats().evictions, 0);

  const uint64_t misses = cache.stats().misses;
  ReadWhole(cache, kSmall);
  ReadWhole(cache, third);
  EXPECT_EQ(cache.stats().misses, misses);
  ReadWhole(cache, kSmallCorner);
  EXPECT_GT(cache.stats().misses, misses);
}

TEST(HingeCache, ATableThatCannotFitKeepsOnlyAWindow) {
  HingeCache cache(20 * kMiB, false);
  ReadWhole(cache, kSmall);
  const uint64_t before = cache.stats().bytes;
  for (int64_t i = 0; i < 1000; ++i) cache.Page(kHuge, 100000 + i, 0);
  EXPECT_GT(cache.stats().evictions, 0);
  EXPECT_LE(cache.stats().bytes, before + HingeCache::kWindowBytes);

  const uint64_t misses = cache.stats().misses;
  ReadWhole(cache, kSmall);
  cache.Page(kHuge, 100999, 0);
  EXPECT_EQ(cache.stats().misses, misses);
}

TEST(HingeCache, StaysRightAndWithinBudgetUnderContention) {
  for (const uint64_t budget : {uint64_t{0}, kMiB / 10, 4 * kMiB}) {
    HingeCache cache(budget, true);
    InThreads(4, [&](int seed) {
      std::mt19937 random(seed);
      for (int i = 0; i < 100; ++i) {
        const Disk disk{static_cast<int32_t>(1 + random() % 8 * 20), Lattice(random() % 2)};
        const int64_t index = random() % HingePage::CountFor(disk);
        const int heading = static_cast<int>(random() % 3) - 1;
        EXPECT_TRUE(IsPage(*cache.Page(disk, index, heading), disk, index));
        EXPECT_LE(cache.stats().bytes, budget);
      }
    });
    EXPECT_GT(cache.stats().evictions, 0);
  }
}

TEST(HingeCache, PreloadsWholeTablesAtUnderSixBytesAHinge) {
  ThreadPool pool(3);
  const Disk disk{128, Lattice::kCorner};
  HingeCache cache(HingeCache::EstimateBytes(disk) * 11 / 10, true);
  ASSERT_TRUE(cache.Preload(std::array{disk, kSmall, disk}, {.pool = &pool}).ok());
  ReadWhole(cache, disk);
  EXPECT_EQ(cache.stats().misses, 0);

  const std::vector<HingeCache::TableStats> tables = cache.LargestTables(10);
  ASSERT_EQ(tables.size(), 2);
  EXPECT_EQ(tables[0].disk, disk);
  EXPECT_EQ(tables[0].pages, HingePage::CountFor(disk));
  EXPECT_LE(tables[0].bytes, 6 * tables[0].hinges);
  EXPECT_EQ(tables[0].bytes + tables[1].bytes, cache.stats().bytes);
  EXPECT_EQ(cache.LargestTables(1).size(), 1);
}

TEST(HingeCache, RefusesAPreloadThatCannotFitBeforeBuilding) {
  HingeCache cache(HingeCache::EstimateBytes(kSmall) * 3 / 2, false);
  EXPECT_TRUE(absl::IsResourceExhausted(cache.Preload(std::array{kSmall, kSmallCorner}, {})));
  EXPECT_TRUE(absl::IsResourceExhausted(cache.Preload(std::array{Disk{kMaxRadius}}, {})));
  EXPECT_EQ(cache.stats().builds, 0);
}

}  // namespace
}  // namespace hingerot::server
