// Hinge pages, shared between calls.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <thread>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "absl/status/status.h"
#include "hingerot/core/hinge_page.h"
#include "hingerot/core/resources.h"

namespace hingerot::server {

// Keeps pages within a budget that counts its own bookkeeping. To make room it drops the least
// recently read pages of the least recently read table. A table too large for the whole budget
// keeps only a small window of pages, so that reading it evicts little else. Callers that want a
// page at the same time share one build. Thread-safe.
class HingeCache final : public PageSource {
 public:
  static constexpr uint64_t kWindowBytes = uint64_t{8} << 20;
  static constexpr int kPagesAhead = 8;

  struct Stats {
    uint64_t hits = 0;
    uint64_t misses = 0;  // Reads that had to build their page.
    uint64_t builds = 0;  // Those, and the pages built ahead or preloaded.
    uint64_t evictions = 0;
    uint64_t bytes = 0;
  };

  struct TableStats {
    Disk disk;
    uint64_t pages = 0;
    uint64_t hinges = 0;
    uint64_t bytes = 0;
  };

  // With `build_ahead`, a thread that starts on first need builds the pages readers will want next.
  HingeCache(uint64_t budget_bytes, bool build_ahead)
      : budget_bytes_(budget_bytes), build_ahead_(build_ahead) {}
  ~HingeCache() override;

  // About what the whole table of `disk` takes here.
  static uint64_t EstimateBytes(Disk disk);

  std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int heading) override;

  // Builds whole tables. RESOURCE_EXHAUSTED if they do not fit the budget together.
  absl::Status Preload(std::span<const Disk> disks, const Resources& resources);

  Stats stats() const;
  // At most `most` tables, largest first.
  std::vector<TableStats> LargestTables(size_t most) const;

 private:
  using Lock = std::unique_lock<std::mutex>;
  using Key = uint64_t;

  struct Entry {
    Key key;
    std::shared_ptr<const HingePage> page;
  };
  struct Table {
    TableStats stats;
    uint64_t max_bytes = 0;
    uint64_t whole_pages = 0;
    std::list<Entry> entries;  // Most recently read first. Never empty.
  };
  struct Place {
    std::list<Table>::iterator table;
    std::list<Entry>::iterator entry;
  };
  struct Reader {
    Disk disk;
    int64_t index;
    int heading;
  };

  // All of these need the lock. Build lets go of it while it works.
  bool IsWanted(Key key) const { return !places_.contains(key) && !building_.contains(key); }
  std::optional<int64_t> NextWanted(const Reader& reader) const;
  void BuildAheadOf(const Reader& reader);
  std::shared_ptr<const HingePage> Build(Disk disk, int64_t index, Lock& lock);
  void Insert(Disk disk, Entry entry);
  void EvictFrom(std::list<Table>::iterator table);

  void RunBuilder();

  const uint64_t budget_bytes_;
  const bool build_ahead_;

  mutable std::mutex mutex_;
  std::list<Table> tables_;                                       // Most recently read first.
  std::unordered_map<Key, std::list<Table>::iterator> table_of_;  // By the key of page 0.
  std::unordered_map<Key, Place> places_;
  std::unordered_set<Key> building_;
  std::condition_variable built_;
  Stats stats_;

  std::deque<Reader> readers_;  // Those that the builder has yet to get ahead of.
  std::condition_variable wanted_;
  bool stopping_ = false;
  std::thread builder_;
};

}  // namespace hingerot::server
