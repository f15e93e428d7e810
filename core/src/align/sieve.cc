// Peaks are chosen as if sectors not yet scored were worse than all others. That choice is final
// when no unsettled sector could hold a peak as good as the last one chosen, or could beat or
// lengthen one of them.
#include "core/src/align/sieve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/align/patches.h"
#include "hingerot/core/hinge_search.h"

namespace hingerot::align {
namespace {

// So many rounds may try only the likeliest sectors, to learn what a peak must score.
constexpr int kTrialRounds = 3;
// Starting to score costs about as much as a page of hinges, and one hinge for every 32 cells.
constexpr double kHingesToStart = 4000;
constexpr double kHingesToStartForCell = 1.0 / 32;

// For each sector, the least upper bound within `reach` sectors.
std::vector<double> Ceilings(const std::vector<Bounds>& bounds, int32_t reach, bool wraps) {
  std::vector<double> ceilings;
  for (const Bounds& sector : bounds) ceilings.push_back(sector.high);
  for (int32_t covered = 0; covered < reach;) {
    const int32_t step = std::min(covered + 1, reach - covered);
    const std::vector<double> before = ceilings;
    for (int32_t i = 0; i < kAlignSectors; ++i) {
      for (const int32_t j : {i - step, i + step}) {
        if (!wraps && (j < 0 || j >= kAlignSectors)) continue;
        ceilings[i] = std::min(ceilings[i], before[(j + kAlignSectors) % kAlignSectors]);
      }
    }
    covered += step;
  }
  return ceilings;
}

// Stands for the sectors from `first` up to the next that is scored.
Stretch Unscored(int32_t first) {
  const Place nowhere = {Hinge(Lattice::kCorner, {}), Side::kBefore};
  const Run worst = {Cost(Int256{0, Uint128{1} << 120}, Int256{1}), nowhere, nowhere};
  return {first, worst, worst, worst};
}

}  // namespace

Sieve::Sieve(std::vector<Bounds> bounds, Disk disk, const Range& range, const Units& units,
             const AlignOptions& options)
    : bounds_(std::move(bounds)),
      disk_(disk),
      range_(range),
      units_(units),
      circle_(range, options.separation_degrees),
      wanted_peaks_(options.peaks),
      ceilings_(Ceilings(bounds_, circle_.reach(), range.is_full_turn())) {}

std::vector<Sectors> Sieve::Next() {
  std::vector<int32_t> wanted = InDoubt();
  if (std::ssize(peaks_) < wanted_peaks_ && rounds_++ < kTrialRounds) {
    wanted = Likeliest(std::move(wanted));
    std::sort(wanted.begin(), wanted.end());
  }
  // It is quicker to go on through a short gap than to start again after it.
  const double to_start =
      kHingesToStart + kHingesToStartForCell * static_cast<double>(Square(disk_).cells());
  const double short_gap = to_start / EstimateHinges(disk_, range_.degrees() / kAlignSectors);
  std::vector<Sectors> pieces;
  int32_t previous = -1;
  for (const int32_t sector : wanted) {
    const bool goes_on = previous >= 0 && sector - previous <= short_gap + 2;
    const int32_t first = goes_on ? previous + 1 : SectorOfHingeBefore(sector);
    for (int32_t i = first; i <= sector; ++i) {
      if (goes_on || i == sector) settled_[i] = true;
      if (scored_[i]) continue;
      scored_[i] = true;
      if (pieces.empty() || pieces.back().last + 1 != i) pieces.push_back({i, i});
      pieces.back().last = i;
    }
    previous = sector;
  }
  return pieces.empty() && !wanted.empty() ? Next() : pieces;
}

void Sieve::Take(std::span<const Stretch> stretches) {
  const auto by_sector = [](const Stretch& a, const Stretch& b) { return a.sector < b.sector; };
  std::erase_if(stretches_, [](const Stretch& s) { return s.head.first.side == Side::kBefore; });
  stretches_.insert(stretches_.end(), stretches.begin(), stretches.end());
  for (int32_t i = 0; i < kAlignSectors; ++i) {
    if (!scored_[i] && (i == 0 || scored_[i - 1])) stretches_.push_back(Unscored(i));
  }
  std::sort(stretches_.begin(), stretches_.end(), by_sector);
  std::vector<Candidate> runs = LocalBests(stretches_, BestOfSectors(stretches_), range_, circle_);
  std::erase_if(runs, [&](const Candidate& candidate) {
    return candidate.run.first.side == Side::kBefore ||
           units_.Loss(candidate.run.cost) > ceilings_[candidate.last_sector];
  });
  peaks_ = BestApart(std::move(runs), circle_, wanted_peaks_);
}

std::vector<int32_t> Sieve::InDoubt() const {
  std::vector<double> losses;
  for (const Candidate& peak : peaks_) losses.push_back(units_.Loss(peak.run.cost));
  const double to_beat = std::ssize(peaks_) < wanted_peaks_ ? HUGE_VAL : losses.back();
  std::vector<int32_t> sectors;
  for (int32_t i = 0; i < kAlignSectors; ++i) {
    const double low = bounds_[i].low;
    if (settled_[i] || low > to_beat) continue;
    bool matters = low <= ceilings_[i];
    for (size_t p = 0; p < peaks_.size() && !matters; ++p) {
      matters = low <= losses[p] && circle_.IsNear(peaks_[p], i - 1, i + 1);
    }
    if (matters) sectors.push_back(i);
  }
  return sectors;
}

// Those whose upper bounds are lowest, and lower than any nearby. One is taken for each peak that
// is still missing.
std::vector<int32_t> Sieve::Likeliest(std::vector<int32_t> sectors) const {
  std::vector<Candidate> taken = peaks_;
  std::vector<int32_t> likeliest;
  std::stable_sort(sectors.begin(), sectors.end(),
                   [&](int32_t a, int32_t b) { return bounds_[a].high < bounds_[b].high; });
  for (const int32_t sector : sectors) {
    const auto is_near = [&](const Candidate& c) { return circle_.IsNear(c, sector, sector); };
    if (bounds_[sector].high > ceilings_[sector]) continue;
    if (std::any_of(taken.begin(), taken.end(), is_near)) continue;
    likeliest.push_back(sector);
    taken.push_back({Unscored(sector).best, sector, sector});
    if (std::ssize(taken) == wanted_peaks_) break;
  }
  return likeliest.empty() ? sectors : likeliest;
}

int32_t Sieve::SectorOfHingeBefore(int32_t sector) const {
  if (sector == 0) return 0;
  const Angle start = range_.BeforeSector(sector);
  const double degrees = start.Degrees();
  const double back = std::remainder(degrees - Predecessor(disk_, start).Degrees(), 360);
  return range_.SectorAt(degrees - back - Range::kMarginDegrees);
}

}  // namespace hingerot::align
