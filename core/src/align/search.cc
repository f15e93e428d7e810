#include "core/src/align/search.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <map>
#include <memory>
#include <thread>

#include "core/src/align/scan.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::align {
namespace {

constexpr double kHingeBytes = 5;
constexpr size_t kMemoBytes = size_t{24} << 20;
// A larger table is read once, and would only flush what other calls have cached.
constexpr double kMaxCachedTableBytes = 128 << 20;
// A thread's block of scores, and what it takes to sort the largest page.
constexpr double kBlockBytes = 1 << 20;
constexpr double kSortBytes = 8 << 20;
constexpr std::chrono::milliseconds kPollPeriod{2};

double TableBytes(Disk disk) { return EstimateHinges(disk, 45) * kHingeBytes; }

// A chunk starts by scoring every pixel, so it should have a few hinges for each. Where that
// allows, its pages should also fit the memo. The threads have no say, so they change no result.
int64_t ChunksInOctant(Disk disk) {
  const auto cells = static_cast<double>(Square(disk).cells());
  const double most = std::clamp(0.8 * kMemoBytes / kHingeBytes, cells, 3 * cells);
  int64_t chunks = 1;
  while (EstimateHinges(disk, 45) > most * static_cast<double>(chunks)) chunks *= 2;
  return chunks;
}

// Keeps the pages of one chunk for its mirror images in the other octants.
class PageMemo final : public PageSource {
 public:
  PageMemo(PageSource* source, size_t room) : source_(source), room_(room) {}

  std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int heading) override {
    if (const auto found = pages_.find(index); found != pages_.end()) return found->second;
    auto page = source_ != nullptr ? source_->Page(disk, index, heading)
                                   : std::make_shared<const HingePage>(disk, index);
    if (page->memory_bytes() <= room_) {
      room_ -= page->memory_bytes();
      pages_.emplace(index, page);
    }
    return page;
  }

 private:
  PageSource* source_;
  size_t room_;
  std::map<int64_t, std::shared_ptr<const HingePage>> pages_;
};

struct Work {
  std::vector<Chunk> chunks;               // In rising order.
  std::vector<std::vector<size_t>> tasks;  // Each lists chunks that read the same pages.
};

Work Divide(Disk disk, const Angle& first, const Angle& last) {
  const Angle start = *Angle::FromHinge(*first.hinge()).Plus(first.WholeTurns());
  const Angle end = *Angle::FromHinge(*last.hinge(), Side::kAfter).Plus(last.WholeTurns());
  const int64_t n = ChunksInOctant(disk);
  const auto cut = [&](int64_t i) { return Angle::FromDegrees(45 * i, n); };
  Work work;
  std::map<int64_t, size_t> task_of_slice;
  for (int64_t i = std::llround(start.Degrees() / 45 * static_cast<double>(n)) - 1; cut(i) < end;
       ++i) {
    if (cut(i + 1) <= start) continue;
    const int64_t in_quadrant = i & (2 * n - 1);
    const int64_t slice = std::min(in_quadrant, 2 * n - 1 - in_quadrant);
    const auto [task, is_new] = task_of_slice.try_emplace(slice, work.tasks.size());
    if (is_new) work.tasks.emplace_back();
    work.tasks[task->second].push_back(work.chunks.size());
    work.chunks.push_back({std::max(start, cut(i)), std::min(end, cut(i + 1))});
  }
  work.chunks.front().omits_first_hinge = first.side() == Side::kAfter;
  if (last.side() == Side::kOn) work.chunks.back().omits_interval_after = last.hinge();
  return work;
}

// Counts the hinges of all threads. The calling thread alone reports and polls.
class Monitor {
 public:
  Monitor(double expected, const AlignOptions& options, const Resources& resources)
      : expected_(expected), options_(options), resources_(resources) {}

  bool Proceed(uint64_t hinges) {
    if (hinges > 0) hinges_.fetch_add(hinges, std::memory_order_relaxed);
    if (std::this_thread::get_id() == caller_) Poll();
    return !cancelled();
  }

  uint64_t hinges() const { return hinges_.load(std::memory_order_relaxed); }
  bool cancelled() const { return cancelled_.load(std::memory_order_relaxed); }

 private:
  void Poll() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + kPollPeriod;
    if (options_.progress) {
      options_.progress(std::min(static_cast<double>(hinges()) / expected_, 1.0));
    }
    if (resources_.cancelled && resources_.cancelled()) {
      cancelled_.store(true, std::memory_order_relaxed);
    }
  }

  const double expected_;
  const AlignOptions& options_;
  const Resources& resources_;
  const std::thread::id caller_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<uint64_t> hinges_ = 0;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace

uint64_t SearchBytes(Disk disk, const Range& range, const Resources& resources) {
  const auto in_octant = static_cast<double>(ChunksInOctant(disk));
  const double chunks = range.degrees() / 45 * in_octant + 4;
  const double threads =
      std::min({resources.pool != nullptr ? resources.pool->threads() : 1.0, in_octant, chunks});
  const double memo = std::min<double>(kMemoBytes, TableBytes(disk));
  const double sorting = std::min(kSortBytes, 16 * TableBytes(disk));
  const double sectors = std::min<double>(kAlignSectors, EstimateHinges(disk, 720));
  // Stretches are held by chunk and then joined, in vectors that grow, and become candidates.
  const double summaries = (sectors + chunks) * 8 * sizeof(Stretch);
  return static_cast<uint64_t>(threads * (memo + sorting + kBlockBytes) + summaries);
}

absl::StatusOr<Searched> Search(const Patches& patches, const Range& range,
                                const AlignOptions& options, const Resources& resources) {
  const Disk disk = patches.disk;
  const Angle first = range.First(disk);
  const Angle last = range.Last(disk);
  const Work work = Divide(disk, first, last);
  const Scanner scanner = ScannerFor(options.score, patches);
  PageSource* const cache = TableBytes(disk) <= kMaxCachedTableBytes ? resources.pages : nullptr;
  Monitor monitor(EstimateHinges(disk, range.degrees()), options, resources);
  const auto proceed = [&](uint64_t hinges) { return monitor.Proceed(hinges); };

  std::vector<std::vector<Stretch>> parts(work.chunks.size());
  const Resources sharing = {.pool = resources.pool, .cancelled = [&] { return !proceed(0); }};
  HINGEROT_RETURN_IF_ERROR(ParallelFor(sharing, std::ssize(work.tasks), [&](int64_t task) {
    PageMemo memo(cache, work.tasks[task].size() > 1 ? kMemoBytes : 0);
    for (const size_t i : work.tasks[task]) {
      parts[i] = scanner({patches, range, work.chunks[i], &memo, proceed});
    }
  }));
  if (monitor.cancelled()) return absl::CancelledError("the call was cancelled");

  Searched searched;
  for (const std::vector<Stretch>& part : parts) {
    for (const Stretch& stretch : part) Append(searched.stretches, stretch);
  }
  // A range that comes round to its first interval has scored it twice.
  const bool repeats = last == first.PlusQuarterTurns(4);
  searched.intervals = monitor.hinges() - (last.side() == Side::kOn || repeats);
  return searched;
}

}  // namespace hingerot::align
