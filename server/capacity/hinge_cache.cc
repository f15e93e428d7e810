#include "server/capacity/hinge_cache.h"

#include <algorithm>
#include <atomic>
#include <new>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/support/byte_size.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::server {
namespace {

// The list node, hash node and bucket, shared count and allocator headers that go with each.
constexpr uint64_t kPageOverheadBytes = 160;
constexpr uint64_t kTableOverheadBytes = 160;
constexpr double kBytesPerHinge = 5;
constexpr size_t kMaxQueuedReaders = 256;

// A page's index is below 2^44.
uint64_t KeyOf(Disk disk, int64_t index) {
  return (uint64_t{2} * disk.radius + Parity(disk.lattice)) << 44 | index;
}

uint64_t BytesOf(const HingePage& page) { return page.memory_bytes() + kPageOverheadBytes; }

}  // namespace

HingeCache::~HingeCache() {
  {
    const Lock lock(mutex_);
    stopping_ = true;
  }
  wanted_.notify_one();
  if (builder_.joinable()) builder_.join();
}

uint64_t HingeCache::EstimateBytes(Disk disk) {
  return static_cast<uint64_t>(EstimateHinges(disk, 45) * kBytesPerHinge) + kTableOverheadBytes +
         HingePage::CountFor(disk) * (sizeof(HingePage) + kPageOverheadBytes);
}

std::shared_ptr<const HingePage> HingeCache::Page(Disk disk, int64_t index, int heading) {
  const Key key = KeyOf(disk, index);
  const Reader reader{disk, index, heading};
  Lock lock(mutex_);
  for (;;) {
    if (const auto found = places_.find(key); found != places_.end()) {
      ++stats_.hits;
      const Place place = found->second;
      Table& table = *place.table;
      table.entries.splice(table.entries.begin(), table.entries, place.entry);
      tables_.splice(tables_.begin(), tables_, place.table);
      if (table.stats.pages < table.whole_pages) BuildAheadOf(reader);
      return place.entry->page;
    }
    if (!building_.contains(key)) {
      ++stats_.misses;
      BuildAheadOf(reader);
      return Build(disk, index, lock);
    }
    // A reader that has caught up with another builder works on a later page instead of waiting.
    if (const std::optional<int64_t> later = NextWanted(reader)) {
      Build(disk, *later, lock);
    } else {
      built_.wait(lock);
    }
  }
}

std::optional<int64_t> HingeCache::NextWanted(const Reader& reader) const {
  // Pages built ahead would push each other out of a tiny cache before they were read.
  if (reader.heading == 0 || budget_bytes_ < kWindowBytes / 2) return std::nullopt;
  const int64_t count = HingePage::CountFor(reader.disk);
  for (int64_t ahead = 1; ahead <= kPagesAhead; ++ahead) {
    const int64_t index = reader.index + ahead * reader.heading;
    if (index < 0 || index >= count) break;
    if (IsWanted(KeyOf(reader.disk, index))) return index;
  }
  return std::nullopt;
}

void HingeCache::BuildAheadOf(const Reader& reader) {
  if (!build_ahead_ || !NextWanted(reader)) return;
  if (!builder_.joinable()) {
    try {
      builder_ = std::thread([this] { RunBuilder(); });
    } catch (const std::system_error&) {
      return;  // No thread is to be had just now: readers build their own pages.
    }
  }
  // Where this reader was a page ago no longer matters.
  std::erase_if(readers_, [&](const Reader& earlier) {
    return earlier.disk == reader.disk && earlier.heading == reader.heading &&
           earlier.index + earlier.heading == reader.index;
  });
  if (readers_.size() == kMaxQueuedReaders) readers_.pop_front();
  readers_.push_back(reader);
  wanted_.notify_one();
}

void HingeCache::RunBuilder() {
  Lock lock(mutex_);
  for (;;) {
    wanted_.wait(lock, [&] { return stopping_ || !readers_.empty(); });
    if (stopping_) return;
    Reader reader = readers_.front();
    readers_.pop_front();
    // Each page at most once, even if it is evicted at once.
    const int64_t last = reader.index + int64_t{kPagesAhead} * reader.heading;
    try {
      while (const std::optional<int64_t> index = NextWanted(reader)) {
        if (stopping_ || (*index - last) * reader.heading > 0) break;
        Build(reader.disk, *index, lock);
        reader.index = *index;
      }
    } catch (const std::bad_alloc&) {
      readers_.clear();  // A reader that needs the page will meet the shortage, and report it.
    }
  }
}

std::shared_ptr<const HingePage> HingeCache::Build(Disk disk, int64_t index, Lock& lock) {
  const Key key = KeyOf(disk, index);
  std::shared_ptr<const HingePage> page;
  building_.insert(key);
  {
    lock.unlock();
    const absl::Cleanup relock = [&] {
      lock.lock();
      building_.erase(key);
      built_.notify_all();
    };
    page = std::make_shared<const HingePage>(disk, index);
  }
  ++stats_.builds;
  Insert(disk, {key, page});
  return page;
}

void HingeCache::Insert(Disk disk, Entry entry) {
  // Everything that can throw comes before anything that is counted.
  std::list<Entry> added{std::move(entry)};
  std::list<Table> created;
  const Key key = added.front().key;
  Place& place = places_[key];
  absl::Cleanup forget = [&] { places_.erase(key); };
  auto found = table_of_.find(KeyOf(disk, 0));
  if (found == table_of_.end()) {
    const bool fits = EstimateBytes(disk) <= budget_bytes_;
    created.push_back(
        {.stats = {.disk = disk, .bytes = kTableOverheadBytes},
         .max_bytes = fits ? budget_bytes_ : std::min(kWindowBytes, budget_bytes_ / 2),
         .whole_pages = static_cast<uint64_t>(HingePage::CountFor(disk)),
         .entries = {}});
    found = table_of_.emplace(KeyOf(disk, 0), created.begin()).first;
    stats_.bytes += kTableOverheadBytes;
  }
  std::move(forget).Cancel();

  const auto table = found->second;
  const HingePage& page = *added.front().page;
  place = {table, added.begin()};
  tables_.splice(tables_.begin(), created.empty() ? tables_ : created, table);
  table->entries.splice(table->entries.begin(), added);
  ++table->stats.pages;
  table->stats.hinges += page.size();
  table->stats.bytes += BytesOf(page);
  stats_.bytes += BytesOf(page);

  while (table->stats.bytes > table->max_bytes && table->stats.pages > 1) EvictFrom(table);
  while (stats_.bytes > budget_bytes_) EvictFrom(std::prev(tables_.end()));
}

void HingeCache::EvictFrom(std::list<Table>::iterator table) {
  const Entry& entry = table->entries.back();
  --table->stats.pages;
  table->stats.hinges -= entry.page->size();
  table->stats.bytes -= BytesOf(*entry.page);
  stats_.bytes -= BytesOf(*entry.page);
  ++stats_.evictions;
  places_.erase(entry.key);
  table->entries.pop_back();
  if (table->entries.empty()) {
    stats_.bytes -= kTableOverheadBytes;
    table_of_.erase(KeyOf(table->stats.disk, 0));
    tables_.erase(table);
  }
}

absl::Status HingeCache::Preload(std::span<const Disk> disks, const Resources& resources) {
  uint64_t estimate = 0;
  for (auto disk = disks.begin(); disk != disks.end(); ++disk) {
    if (std::find(disks.begin(), disk, *disk) == disk) estimate += EstimateBytes(*disk);
  }
  const auto too_large = [&] {
    return absl::ResourceExhaustedError(
        absl::StrCat("the tables take about ", support::FormatBytes(estimate),
                     ", and the hinge cache is limited to ", support::FormatBytes(budget_bytes_)));
  };
  if (estimate > budget_bytes_) return too_large();

  const uint64_t evictions = stats().evictions;
  std::atomic<bool> out_of_memory = false;
  for (const Disk disk : disks) {
    HINGEROT_RETURN_IF_ERROR(ParallelFor(resources, HingePage::CountFor(disk), [&](int64_t index) {
      try {
        Lock lock(mutex_);
        if (!out_of_memory && IsWanted(KeyOf(disk, index))) Build(disk, index, lock);
      } catch (const std::bad_alloc&) {
        out_of_memory = true;
      }
    }));
  }
  if (out_of_memory) return absl::ResourceExhaustedError("the system ran out of memory");
  return stats().evictions == evictions ? absl::OkStatus() : too_large();
}

HingeCache::Stats HingeCache::stats() const {
  const Lock lock(mutex_);
  return stats_;
}

std::vector<HingeCache::TableStats> HingeCache::LargestTables(size_t most) const {
  std::vector<TableStats> tables;
  {
    const Lock lock(mutex_);
    for (const Table& table : tables_) tables.push_back(table.stats);
  }
  std::stable_sort(tables.begin(), tables.end(),
                   [](const TableStats& a, const TableStats& b) { return a.bytes > b.bytes; });
  tables.resize(std::min(most, tables.size()));
  return tables;
}

}  // namespace hingerot::server
