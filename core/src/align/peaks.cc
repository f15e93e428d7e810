#include "core/src/align/peaks.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "hingerot/core/hinge_search.h"

namespace hingerot::align {
namespace {

// Hinge::Degrees can aim at a decimal this long, and no longer.
constexpr int kMaxDecimals = 12;

// The last sector that the tail of stretch i reaches.
int32_t TailSector(std::span<const Stretch> stretches, size_t i) {
  return i + 1 < stretches.size() ? stretches[i + 1].sector : kAlignSectors - 1;
}

// The runs that the stretches name, joined across their ends. Empty if one run holds every map.
std::vector<Candidate> JoinRuns(std::span<const Stretch> stretches, const Range& range) {
  std::vector<Candidate> runs;
  for (size_t i = 0; i < stretches.size(); ++i) {
    const auto& [sector, head, best, tail] = stretches[i];
    if (!runs.empty() && runs.back().run.cost == head.cost) {
      runs.back().run.last = head.last;
    } else {
      runs.push_back({head, sector, sector});
    }
    if (best.first != head.first) runs.push_back({best, sector, sector});
    if (tail.first != best.first) runs.push_back({tail, sector, sector});
    runs.back().last_sector = TailSector(stretches, i);
  }
  // A range can come round to its first map while still short of a full turn.
  const bool comes_round =
      range.degrees() > 180 && runs[0].run.first.hinge == runs[0].run.last.hinge;
  if (runs.size() == 1 && comes_round) return {};
  if (range.is_full_turn() && runs.back().run.cost == runs.front().run.cost) {
    runs.front().run.first = runs.back().run.first;
    runs.front().first_sector = runs.back().first_sector - kAlignSectors;
    runs.pop_back();
  }
  return runs;
}

bool IsBestNearby(const Candidate& run, std::span<const Cost> sectors, const Circle& circle) {
  // Outward from the run's end, so that a run on a slope fails at once.
  bool near = true;
  for (int32_t distance = 0; near && distance <= kAlignSectors / 2; ++distance) {
    near = false;
    for (const int32_t step : {distance, kAlignSectors - distance}) {
      const int32_t sector = (run.last_sector + step) % kAlignSectors;
      if (!circle.IsNear(run, sector, sector)) continue;
      if (sectors[sector] < run.run.cost) return false;
      near = true;
    }
  }
  return true;
}

Arc ArcOf(const Interval& interval) {
  const bool wraps = interval.upper <= interval.lower && !interval.on_hinge();
  return {Angle::FromHinge(interval.lower),
          Angle::FromHinge(interval.upper).PlusQuarterTurns(wraps ? 4 : 0), interval.includes_lower,
          interval.includes_upper};
}

// The middle of the longest part of `arc` in the range, in degrees.
double MiddleOf(const Arc& arc, const Range& range) {
  const double low = arc.low.Degrees();
  const double high = arc.high.Degrees();
  double middle = (low + high) / 2;
  if (range.is_full_turn()) return middle;
  double longest = -HUGE_VAL;
  for (const double turns : {-360, 0, 360}) {
    const double from = std::max(low, range.low_degrees() + turns);
    const double to = std::min(high, range.low_degrees() + range.degrees() + turns);
    if (to - from > longest) longest = to - from, middle = (from + to) / 2;
  }
  return middle;
}

}  // namespace

void Append(std::vector<Stretch>& stretches, Stretch next) {
  if (stretches.empty() || stretches.back().sector < next.sector) return stretches.push_back(next);
  Stretch& last = stretches.back();
  if (last.tail.cost == next.head.cost) {
    const Run joined = {last.tail.cost, last.tail.first, next.head.last};
    const Place seam = next.head.first;
    for (Run* run : {&last.head, &last.best, &next.best, &next.tail}) {
      if (run->first == joined.first || run->first == seam) *run = joined;
    }
  }
  if (next.best.cost < last.best.cost) last.best = next.best;
  last.tail = next.tail;
}

std::vector<Cost> BestOfSectors(std::span<const Stretch> stretches) {
  std::vector<Cost> sectors(kAlignSectors, stretches.front().head.cost);
  for (size_t i = 0; i < stretches.size(); ++i) {
    const Stretch& stretch = stretches[i];
    sectors[stretch.sector] = std::min(sectors[stretch.sector], stretch.best.cost);
    std::fill(sectors.begin() + stretch.sector + 1, sectors.begin() + TailSector(stretches, i) + 1,
              stretch.tail.cost);
  }
  return sectors;
}

std::vector<Candidate> LocalBests(std::span<const Stretch> stretches, std::span<const Cost> sectors,
                                  const Range& range, const Circle& circle) {
  std::vector<Candidate> runs = JoinRuns(stretches, range);
  std::erase_if(runs, [&](const Candidate& run) { return !IsBestNearby(run, sectors, circle); });
  return runs;
}

std::vector<Candidate> BestApart(std::vector<Candidate> runs, const Circle& circle, int32_t most) {
  std::vector<Candidate> peaks;
  while (!runs.empty() && std::ssize(peaks) < most) {
    peaks.push_back(*std::min_element(runs.begin(), runs.end(),
                                      [](auto& a, auto& b) { return a.run.cost < b.run.cost; }));
    std::erase_if(runs, [&](const Candidate& run) {
      return circle.IsNear(peaks.back(), run.first_sector, run.last_sector);
    });
  }
  return peaks;
}

Interval IntervalOf(const Run& run, Disk disk) {
  const bool ends_on_hinge = run.last.side == Side::kOn;
  return {run.first.hinge,
          ends_on_hinge ? run.last.hinge : Successor(disk, Angle::FromHinge(run.last.hinge)),
          run.first.side == Side::kOn, ends_on_hinge};
}

// Doubles propose, and exact comparisons accept.
Angle PlainestAngle(const Interval& interval, const Range& range) {
  const Arc arc = ArcOf(interval);
  const auto fits = [&](const Angle& a) { return arc.Contains(a) && range.arc().Contains(a); };
  const double middle = MiddleOf(arc, range);
  int64_t scale = 1;
  for (int decimals = 0; decimals <= kMaxDecimals; ++decimals, scale *= 10) {
    const double scaled = middle * static_cast<double>(scale);
    const int64_t nearest = std::llround(scaled);
    for (const int64_t n : {nearest, nearest + (scaled < static_cast<double>(nearest) ? -1 : 1)}) {
      if (const Angle angle = Angle::FromDegrees(n, scale); fits(angle)) return angle;
    }
  }
  // Two arcs that meet share an end of one of them, or the instant inside that end.
  const Angle last_resorts[] = {Representative(interval).angle,
                                range.arc().includes_low ? range.arc().low : range.arc().high,
                                arc.low,
                                arc.high,
                                Angle::FromHinge(interval.lower, Side::kAfter),
                                Angle::FromHinge(interval.upper, Side::kBefore)};
  return *std::find_if(std::begin(last_resorts), std::end(last_resorts) - 1, fits);
}

}  // namespace hingerot::align
