#include "core/src/align/scan.h"

#include <algorithm>
#include <utility>

#include "core/src/align/scorers.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/walk.h"

namespace hingerot::align {
namespace {

// The walk only records scores, a block at a time, which keeps branches out of its loop.
constexpr size_t kBlockHinges = 512;

// Key 2i is the score on hinge i, and key 2i + 1 the score after it.
template <class Key>
struct Block {
  std::vector<Hinge> hinges = std::vector(kBlockHinges, Hinge(Lattice::kCorner, {}));
  std::vector<Key> keys = std::vector<Key>(2 * kBlockHinges);

  Place PlaceOf(size_t i) const { return {hinges[i / 2], i % 2 == 0 ? Side::kOn : Side::kAfter}; }

  // Summarizes keys `begin` to `end`.
  Stretch Summarize(size_t begin, size_t end, int32_t sector) const {
    const auto run_around = [&](size_t i) {
      size_t first = i;
      size_t last = i;
      while (first > begin && keys[first - 1] == keys[i]) --first;
      while (last + 1 < end && keys[last + 1] == keys[i]) ++last;
      return Run{Cost(keys[i]), PlaceOf(first), PlaceOf(last)};
    };
    // Faster in two passes: std::min_element would wait for a load after each comparison.
    Key least = keys[begin];
    for (size_t i = begin; i < end; ++i) {
      if (keys[i] < least) least = keys[i];
    }
    const size_t best = std::find(keys.data() + begin, keys.data() + end, least) - keys.data();
    return {sector, run_around(begin), run_around(best), run_around(end - 1)};
  }

  // Appends keys `begin` to `end`, sector by sector.
  void AppendTo(std::vector<Stretch>& stretches, size_t begin, size_t end, const Range& range,
                double turns_degrees) const {
    const auto sector_of = [&](Hinge h) { return range.SectorAt(h.Degrees() + turns_degrees); };
    while (begin < end) {
      const int32_t sector = sector_of(hinges[begin / 2]);
      const auto within = [&](Hinge hinge) { return sector_of(hinge) <= sector; };
      const Hinge* last = &hinges[(end - 1) / 2];
      const size_t stop =
          within(*last)
              ? end
              : 2 * (std::partition_point(&hinges[begin / 2], last, within) - hinges.data());
      Append(stretches, Summarize(begin, stop, sector));
      begin = stop;
    }
  }
};

// The observer of the walk.
template <class Scorer, class Key>
struct Recorder {
  Scorer scorer;
  Square square;
  const uint8_t* mask;
  Hinge* hinges;
  Key* keys;

  void OnMove(const Move& move) {
    const ptrdiff_t cell = square.CellAt(move.source);
    const ptrdiff_t from = square.CellAt(move.from);
    // Once inlined, these two are constants.
    const int32_t right = move.to.x - move.from.x;
    const int32_t up = move.to.y - move.from.y;
    ptrdiff_t step = square.Offset(right, up);
    if (mask != nullptr) step *= mask[cell];
    // Ties go right and up, so a point that moves left or down has not yet done so on the hinge.
    scorer.Move(cell, from, from + step, right + up < 0);
  }

  void OnStep(Hinge hinge, Side) {
    *hinges++ = hinge;
    *keys++ = scorer.Key();
    scorer.Settle();
    *keys++ = scorer.Key();
  }
};

// Returns the number of hinges. The recorder is a local, so that its sums can stay in registers.
template <class Scorer, class Key>
[[gnu::flatten]] size_t FillBlock(HingeCursor& cursor, const Patches& patches, Scorer& scorer,
                                  Block<Key>& block) {
  Recorder<Scorer, Key> recorder = {std::move(scorer), Square(patches.disk),
                                    patches.mask.empty() ? nullptr : patches.mask.data(),
                                    block.hinges.data(), block.keys.data()};
  const size_t count = Walk<MapOf::kInverse>(cursor, recorder, kBlockHinges);
  scorer = std::move(recorder.scorer);
  return count;
}

// The inverse of the rotation just before the chunk's first hinge.
Rotation StartingRotation(const Scan& scan) {
  const Hinge first = Locate(scan.patches.disk, scan.chunk.from).upper;
  return Rotation(-Angle::FromHinge(first, Side::kBefore));
}

// Scores the start of the chunk from scratch. Between hinges, one quadrant of the map gives all.
template <class Scorer>
bool AddAllPixels(const Scan& scan, Scorer& scorer) {
  const Disk disk = scan.patches.disk;
  const Square square(disk);
  const Rotation rotation = StartingRotation(scan);
  const auto add = [&](HalfPoint w, HalfPoint z) {
    const ptrdiff_t cell = square.CellAt(w);
    if (scan.patches.mask.empty() || scan.patches.mask[cell] != 0) {
      scorer.Add(cell, square.CellAt(z));
    }
  };
  const int32_t parity = Parity(disk.lattice);
  if (parity == 0) add({}, {});
  for (int32_t y = parity; y <= 2 * disk.radius; y += 2) {
    for (int32_t x = RowEnd(disk, y); x > 0; x -= 2) {
      HalfPoint w = {x, y};
      HalfPoint z = rotation.Map(w);
      for (int i = 0; i < 4; ++i, w = QuarterTurn(w), z = QuarterTurn(z)) add(w, z);
    }
    if (!scan.proceed(0)) return false;
  }
  return true;
}

template <class Scorer>
std::vector<Stretch> ScanWith(const Scan& scan) {
  std::vector<Stretch> stretches;
  Scorer scorer(scan.patches);
  if (!AddAllPixels(scan, scorer)) return stretches;
  const Chunk& chunk = scan.chunk;
  const double turns_degrees = chunk.from.WholeTurns().Degrees();
  HingeCursor cursor(scan.patches.disk, chunk.from, chunk.to, scan.pages);
  Block<decltype(scorer.Key())> block;
  for (size_t begin = chunk.omits_first_hinge;; begin = 0) {
    const size_t count = FillBlock(cursor, scan.patches, scorer, block);
    if (count == 0 || !scan.proceed(count)) return stretches;
    const size_t end = 2 * count - (block.hinges[count - 1] == chunk.omits_interval_after);
    block.AppendTo(stretches, begin, end, scan.range, turns_degrees);
  }
}

}  // namespace

Scanner ScannerFor(Score score, const Patches& patches) {
  const bool wide = std::holds_alternative<Planes<uint64_t>>(patches.planes);
  if (score == Score::kDifferingPixels) {
    return wide ? ScanWith<PenaltyScorer<Mismatch, uint64_t, kAnyChannels>>
                : ScanWith<PenaltyScorer<Mismatch, uint32_t, 1>>;
  }
  if (score == Score::kCorrelation) {
    if (wide) return ScanWith<CorrelationScorer<uint64_t, kAnyChannels>>;
    return patches.channels == 1 ? ScanWith<CorrelationScorer<uint16_t, 1>>
                                 : ScanWith<CorrelationScorer<uint16_t, kAnyChannels>>;
  }
  if (wide) return ScanWith<PenaltyScorer<SquaredDifference, uint64_t, kAnyChannels>>;
  if (patches.channels == 1) return ScanWith<PenaltyScorer<SquaredDifference, uint16_t, 1>>;
  if (patches.channels == 3) return ScanWith<PenaltyScorer<SquaredDifference, uint16_t, 3>>;
  return ScanWith<PenaltyScorer<SquaredDifference, uint16_t, kAnyChannels>>;
}

}  // namespace hingerot::align
