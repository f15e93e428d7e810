#include "core/src/align/stepper.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::align {
namespace {

constexpr double kHingeBytes = 5;
constexpr size_t kMemoBytes = size_t{24} << 20;
// A larger table is read once, and would only flush what other calls have cached.
constexpr double kMaxCachedTableBytes = 128 << 20;
// A thread's block of scores, and what it takes to sort the largest page.
constexpr double kBlockBytes = 1 << 20;
constexpr double kSortBytes = 8 << 20;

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

}  // namespace

uint64_t SteppingBytes(Disk disk, const Range& range, int threads) {
  const auto in_octant = static_cast<double>(ChunksInOctant(disk));
  const double chunks = range.degrees() / 45 * in_octant + 4;
  const double busy = std::min<double>({1.0 * threads, in_octant, chunks});
  const double memo = std::min<double>(kMemoBytes, TableBytes(disk));
  const double sorting = std::min(kSortBytes, 16 * TableBytes(disk));
  const double sectors = std::min<double>(kAlignSectors, EstimateHinges(disk, 720));
  // Stretches are held by chunk and then joined, in vectors that grow, and become candidates.
  const double summaries = (sectors + chunks) * 8 * sizeof(Stretch);
  return static_cast<uint64_t>(busy * (memo + sorting + kBlockBytes) + summaries);
}

struct Stepper::Work {
  std::vector<Chunk> chunks;               // In rising order.
  std::vector<Sectors> sectors;            // Of each chunk, which may reach a little past them.
  std::vector<std::vector<size_t>> tasks;  // Each lists chunks that read the same pages.
};

Stepper::Stepper(const Patches& patches, const Range& range, Score score,
                 const Resources& resources, Monitor& monitor)
    : patches_(patches),
      range_(range),
      scanner_(ScannerFor(score, patches)),
      resources_(resources),
      monitor_(monitor),
      first_(range.First(patches.disk)),
      last_(range.Last(patches.disk)),
      start_(WithSide(first_, Side::kOn)),
      end_(WithSide(last_, Side::kAfter)) {}

Stepper::Work Stepper::Divide(std::span<const Sectors> pieces) const {
  const int64_t n = ChunksInOctant(patches_.disk);
  const auto cut = [&](int64_t i) { return Angle::FromDegrees(45 * i, n); };
  Work work;
  std::map<int64_t, size_t> task_of_pages;
  for (const Sectors piece : pieces) {
    const Angle from =
        piece.first == 0 ? start_ : std::max(start_, range_.BeforeSector(piece.first));
    const Angle to =
        piece.last == kAlignSectors - 1 ? end_ : std::min(end_, range_.AfterSector(piece.last));
    if (to <= from) continue;
    for (int64_t i = std::llround(from.Degrees() / 45 * static_cast<double>(n)) - 1; cut(i) < to;
         ++i) {
      if (cut(i + 1) <= from) continue;
      const int64_t in_quadrant = i & (2 * n - 1);
      const int64_t pages = std::min(in_quadrant, 2 * n - 1 - in_quadrant);
      const auto [task, is_new] = task_of_pages.try_emplace(pages, work.tasks.size());
      if (is_new) work.tasks.emplace_back();
      work.tasks[task->second].push_back(work.chunks.size());
      work.sectors.push_back(piece);
      Chunk& chunk =
          work.chunks.emplace_back(Chunk{std::max(from, cut(i)), std::min(to, cut(i + 1))});
      chunk.omits_first_hinge = first_.side() == Side::kAfter && chunk.from == start_;
      if (last_.side() == Side::kOn && chunk.to == end_) chunk.omits_interval_after = last_.hinge();
    }
  }
  return work;
}

absl::StatusOr<std::vector<Stretch>> Stepper::Step(std::span<const Sectors> pieces) {
  const Disk disk = patches_.disk;
  double sectors = 0;
  for (const Sectors piece : pieces) sectors += piece.last - piece.first + 1;
  const double expected = EstimateHinges(disk, range_.degrees() * sectors / kAlignSectors);
  HINGEROT_RETURN_IF_ERROR(monitor_.Afford(expected));
  monitor_.Expect(expected);

  const Work work = Divide(pieces);
  PageSource* const cache = TableBytes(disk) <= kMaxCachedTableBytes ? resources_.pages : nullptr;
  const auto proceed = [&](uint64_t hinges) {
    if (hinges > 0) hinges_.fetch_add(hinges, std::memory_order_relaxed);
    return monitor_.Proceed(hinges);
  };
  std::vector<std::vector<Stretch>> parts(work.chunks.size());
  HINGEROT_RETURN_IF_ERROR(monitor_.Share(std::ssize(work.tasks), [&](int64_t task) {
    PageMemo memo(cache, work.tasks[task].size() > 1 ? kMemoBytes : 0);
    for (const size_t i : work.tasks[task]) {
      parts[i] = scanner_({patches_, range_, work.chunks[i], &memo, proceed});
    }
  }));
  std::vector<Stretch> stretches;
  for (size_t i = 0; i < parts.size(); ++i) {
    const auto [first, last] = work.sectors[i];
    for (const Stretch& stretch : parts[i]) {
      if (stretch.sector >= first && stretch.sector <= last) Append(stretches, stretch);
    }
  }
  return stretches;
}

absl::StatusOr<uint64_t> Stepper::CountIntervals() const {
  HINGEROT_ASSIGN_OR_RETURN(const uint64_t hinges,
                            CountHinges(patches_.disk, start_, end_, resources_));
  // A range that comes round to its first interval meets it twice.
  return hinges - (last_.side() == Side::kOn || last_ == first_.PlusQuarterTurns(4));
}

}  // namespace hingerot::align
