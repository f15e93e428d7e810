#include "core/src/align/bounds.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/src/align/profile.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::align {
namespace {

constexpr double kLeastRotations = 1e5;
constexpr double kLeastRotationsForCell = 2;
constexpr uint64_t kMaxSketchBytes = uint64_t{1} << 30;
// The first sample has at least about so many pixels, and the probe turns the rim by so many.
constexpr double kSamplePixels = 500;
constexpr double kProbePixels = 1.5;
// In a range this wide, most lanes are in use, and bounds that fail add only about a tenth.
constexpr double kCheapDegrees = 270;
// The next sample is this much larger than the last suggests.
constexpr double kCaution = 1.5;
// Each round of narrowing at least doubles the shares, and may leave a part for each sector.
constexpr uint64_t kMostRounds = 8;

// The first quarter turn of the range stands for all of it.
double FoldedDegrees(const Range& range) { return std::min(range.degrees(), 90.0); }

double FullWork(Disk disk, const Range& range) {
  return EstimateHinges(disk, FoldedDegrees(range)) / kBoundedForOneScored;
}

// A sum of penalties over some of the pixels is a lower bound already. That rules out most angles
// beside the best peak, but few beside a lesser one.
bool StopsEarly(const AlignOptions& options) {
  return options.peaks == 1 && options.score != Score::kCorrelation;
}

double DegreesAtRim(Disk disk, double pixels) {
  return std::min<double>(pixels / disk.radius * 180 / std::numbers::pi, kSliceDegrees);
}

std::vector<Slice> CutSlices(Disk disk, const Range& range) {
  const double degrees = FoldedDegrees(range);
  const auto count = static_cast<int>(std::ceil(degrees / DegreesAtRim(disk, kSlicePixels)));
  const auto cut = [&](int i) { return range.low_degrees() + degrees * i / count; };
  std::vector<Slice> slices;
  for (int i = 0; i < count; ++i) slices.push_back({cut(i), cut(i + 1)});
  return slices;
}

class Bounder {
 public:
  Bounder(const Patches& patches, const Range& range, Score score, Monitor& monitor)
      : sketch_(patches, score),
        range_(range),
        monitor_(monitor),
        slices_(CutSlices(patches.disk, range)),
        parts_(slices_.size()) {}

  // Empty if a sample of the pixels shows that bounds would not pay.
  absl::StatusOr<std::vector<Bounds>> Run(bool stops_early) {
    const auto sample = static_cast<int>(
        std::min<double>(std::ceil(kShares * kSamplePixels / sketch_.pixels), kShares));
    const bool is_cheap = range_.degrees() >= kCheapDegrees;
    if (sample < kShares && (stops_early || !is_cheap)) {
      monitor_.ExpectAtLeast(WorkOf(stops_early ? sample : kShares));
      HINGEROT_RETURN_IF_ERROR(BoundAll(sample));
      if (!is_cheap && IsFlat()) return std::vector<Bounds>();
      if (stops_early) {
        HINGEROT_RETURN_IF_ERROR(NarrowAll(sample));
        return Sectors();
      }
    }
    HINGEROT_RETURN_IF_ERROR(monitor_.Afford(WorkOf(kShares)));
    monitor_.ExpectAtLeast(WorkOf(kShares));
    HINGEROT_RETURN_IF_ERROR(BoundAll(kShares));
    return Sectors();
  }

 private:
  double WorkOf(double shares) const { return FullWork(sketch_.disk, range_) * shares / kShares; }

  absl::Status BoundAll(int shares) {
    return monitor_.Share(std::ssize(slices_),
                          [&](int64_t i) { parts_[i] = Bound(slices_[i], shares); });
  }

  // Goes on from a sample, only where the best peak may be.
  absl::Status NarrowAll(int sample) {
    const double to_beat = Probe();
    double shares = 0;
    for (const std::vector<Part>& parts : parts_) shares += NextShares(parts, sample, to_beat);
    monitor_.ExpectAtLeast(WorkOf(shares / static_cast<double>(slices_.size())));
    return monitor_.Share(std::ssize(slices_),
                          [&](int64_t i) { Narrow(parts_[i], sample, to_beat); });
  }

  const Part& Likeliest() const {
    const Part* best = &parts_[0][0];
    for (const std::vector<Part>& parts : parts_) {
      for (const Part& part : parts) {
        if (part.loss.high < best->loss.high) best = &part;
      }
    }
    return *best;
  }

  // Whether hardly any sector is clearly worse than another, as in noise.
  bool IsFlat() const {
    const double best = Likeliest().loss.high;
    const std::vector<Bounds> sectors = Sectors();
    return std::count_if(sectors.begin(), sectors.end(), [&](Bounds b) { return b.low > best; }) <
           kAlignSectors / 4;
  }

  std::vector<Bounds> Sectors() const {
    std::vector<Bounds> sectors(kAlignSectors);
    for (const std::vector<Part>& parts : parts_) {
      for (const Part& part : parts) sectors[part.sector].Include(part.loss);
    }
    return sectors;
  }

  std::vector<Part> Bound(Slice slice, int shares) const {
    return BoundSlice(sketch_, slice, shares, range_, monitor_);
  }

  // A loss that some rotation is sure to reach, from all the pixels at the likeliest angle.
  double Probe() const {
    const Slice best = Likeliest().slice;
    const double middle = (best.from_degrees + best.to_degrees) / 2;
    const double reach = DegreesAtRim(sketch_.disk, kProbePixels) / 2;
    Bounds least;
    for (const Part& part : Bound({middle - reach, middle + reach}, kShares))
      least.Include(part.loss);
    return least.high;
  }

  // The shares that should rule out at least half of the parts still open, or 0 if none is open.
  static int NextShares(const std::vector<Part>& parts, int shares, double to_beat) {
    std::vector<double> open;
    for (const Part& part : parts) {
      if (part.loss.low <= to_beat) open.push_back(part.loss.low);
    }
    if (open.empty()) return 0;
    std::sort(open.begin(), open.end());
    const double median = open[open.size() / 2];
    const double next =
        median > 0 ? shares * std::max(kCaution * to_beat / median, 2.0) : 4 * shares;
    return next > kShares / 2.0 ? kShares : static_cast<int>(next);
  }

  // Takes more and more pixels, over less and less of one slice, until its parts are either beaten
  // or bounded with all the pixels.
  void Narrow(std::vector<Part>& parts, int shares, double to_beat) const {
    std::vector<Part> beaten;
    while (shares < kShares && monitor_.Proceed(0)) {
      shares = NextShares(parts, shares, to_beat);
      Slice open = {HUGE_VAL, -HUGE_VAL};
      for (const auto& [sector, slice, loss] : parts) {
        if (loss.low > to_beat) {
          beaten.push_back({sector, slice, {loss.low, HUGE_VAL}});
        } else {
          open = {std::min(open.from_degrees, slice.from_degrees),
                  std::max(open.to_degrees, slice.to_degrees)};
        }
      }
      parts = shares == 0 ? std::vector<Part>() : Bound(open, shares);
      if (parts.empty()) break;
    }
    parts.insert(parts.end(), beaten.begin(), beaten.end());
  }

  const Sketch sketch_;
  const Range& range_;
  Monitor& monitor_;
  const std::vector<Slice> slices_;
  std::vector<std::vector<Part>> parts_;  // Of each slice.
};

}  // namespace

bool UsesBounds(Disk disk, int32_t pixel_bytes, const Range& range, const AlignOptions& options) {
  const auto cells = static_cast<double>(Square(disk).cells());
  const int32_t channels = Sketch::ChannelsFor(pixel_bytes, options);
  return !options.curve && channels <= kMaxSketchChannels &&
         Sketch::Bytes(disk, channels) <= kMaxSketchBytes &&
         EstimateHinges(disk, range.degrees()) >=
             std::max(kLeastRotations, kLeastRotationsForCell * cells);
}

double LeastBoundingWork(Disk disk, const Range& range, const AlignOptions& options) {
  return FullWork(disk, range) / (StopsEarly(options) ? kShares : 1);
}

uint64_t BoundingBytes(Disk disk, int32_t pixel_bytes, const AlignOptions& options, int threads) {
  const int32_t channels = Sketch::ChannelsFor(pixel_bytes, options);
  return Sketch::Bytes(disk, channels) + (threads + 1) * SliceBytes(options.score, channels) +
         kMostRounds * 2 * kAlignSectors * sizeof(Part);
}

absl::StatusOr<std::vector<Bounds>> BoundSectors(const Patches& patches, const Range& range,
                                                 const AlignOptions& options, Monitor& monitor) {
  return Bounder(patches, range, options.score, monitor).Run(StopsEarly(options));
}

}  // namespace hingerot::align
