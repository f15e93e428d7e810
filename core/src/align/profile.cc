// Each point of the disk is followed across the slice. Whenever it crosses a line, the change in
// the score goes into the bucket of that angle. At any angle, the score is then the one at the
// start, plus all of the earlier buckets, plus some part of the two nearest.
#include "core/src/align/profile.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation.h"

namespace hingerot::align {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
// Finer buckets give closer bounds, but these must stay in the L2 cache.
constexpr int kMaxBuckets = 4096;
// A few of the pixels give only a rough bound anyway.
constexpr int kRoughBuckets = 128;
constexpr double kLeastHingesInBucket = 16;
// Tally 0 holds the start. The slice begins at bucket 2, and a hinge may stray one past either end.
constexpr int kFirstBucket = 2;
// The most lines that a point crosses in a slice, rounded up to a multiple of 4.
constexpr int kMaxLines = kSlicePixels + 4;
constexpr double kMarginDegrees = Range::kMarginDegrees;

// A slightly wider slice whose ends are odd multiples of 2^-31 degrees, so that neither is a hinge.
Slice Widened(Slice slice) {
  return {(std::floor(slice.from_degrees * 0x1p30) - 0.5) * 0x1p-30,
          (std::ceil(slice.to_degrees * 0x1p30) + 0.5) * 0x1p-30};
}

Rotation RotationBy(double degrees) {
  return Rotation(Angle::FromDegrees(std::llround(degrees * 0x1p31), int64_t{1} << 31));
}

template <class Sums, int kChannels>
class Profile {
 public:
  Profile(const Sketch& sketch, Slice slice, int shares)
      : sketch_(sketch),
        score_{sketch},
        slice_(slice),
        shares_(shares),
        start_(RotationBy(slice.from_degrees)),
        end_(RotationBy(slice.to_degrees)),
        middle_degrees_((slice.from_degrees + slice.to_degrees) / 2),
        cos_(std::cos(middle_degrees_ * kRadiansPerDegree)),
        sin_(std::sin(middle_degrees_ * kRadiansPerDegree)) {
    const double degrees = slice.to_degrees - slice.from_degrees;
    const double wanted = EstimateHinges(sketch.disk, degrees) / kLeastHingesInBucket;
    const int most = std::max(kRoughBuckets, kMaxBuckets / kShares * shares);
    buckets_ = static_cast<int>(std::clamp<double>(wanted, 1, most));
    middle_position_ = kFirstBucket + buckets_ / 2.0;
    scale_ = buckets_ / 2.0 / std::sin(degrees / 2 * kRadiansPerDegree);
    tallies_.resize(static_cast<size_t>(kFirstBucket + buckets_ + 1) * score_.sums());
  }

  void Fill(Monitor& monitor) {
    const Disk disk = sketch_.disk;
    const int32_t odd = Parity(disk.lattice);
    const int32_t tile = 2 * std::clamp(disk.radius / 48, 1, 8);  // In half pixels.
    for (int32_t row = 0; row * tile <= 2 * disk.radius; ++row) {
      uint64_t hinges = 0;
      for (int32_t column = 0; column * tile <= 2 * disk.radius; ++column) {
        // 49/128 is near the golden section, which spreads the tiles of a share evenly.
        if ((column + 49 * row) % kShares >= shares_) continue;
        for (int32_t y = row * tile + odd; y < (row + 1) * tile; y += 2) {
          for (int32_t x = column * tile + odd; x < (column + 1) * tile; x += 2) {
            if (disk.Contains({x, y})) hinges += Follow({x, y});
          }
        }
      }
      if (!monitor.Proceed(hinges / kBoundedForOneScored)) return;
    }
  }

  std::vector<Part> Read(const Range& range) const {
    const std::vector<std::array<Bounds, 4>> losses = Losses();
    const double width = range.degrees() / kAlignSectors;
    const auto nearest = [&](double degrees) {
      const double sine = std::sin((degrees - middle_degrees_) * kRadiansPerDegree);
      return std::clamp<int64_t>(std::llround(middle_position_ + sine * scale_) - kFirstBucket, 0,
                                 buckets_);
    };
    std::vector<Part> result;
    for (int lane = 0; lane < 4; ++lane) {
      const int32_t first = range.SectorAt(slice_.from_degrees + 90 * lane - kMarginDegrees);
      const int32_t last = range.SectorAt(slice_.to_degrees + 90 * lane + kMarginDegrees);
      for (int32_t sector = first; sector <= last; ++sector) {
        const double start = range.low_degrees() + sector * width - 90 * lane;
        const double from = std::max(start, slice_.from_degrees);
        const double to = std::min(start + width, slice_.to_degrees);
        if (to - from < -kMarginDegrees) continue;
        Bounds loss;
        for (int64_t i = nearest(std::min(from, to)), end = nearest(std::max(from, to)); i <= end;
             ++i) {
          loss.Include(losses[i][lane]);
        }
        if (to - from < kMarginDegrees) loss.high = HUGE_VAL;  // They may not meet at all.
        result.push_back({sector, {from, to}, loss});
      }
    }
    return result;
  }

 private:
  // Adds the four pixels of a cell of `turned`, and returns how many hinges they meet.
  [[gnu::flatten]] uint64_t Follow(HalfPoint w) {
    const ptrdiff_t cell = sketch_.TurnedCell(w.x, w.y);
    const Lanes weights = sketch_.weights[cell];
    if (weights[0] + weights[1] + weights[2] + weights[3] == 0) return 0;
    HalfPoint start = start_.Map(w);
    HalfPoint end = end_.Map(w);
    bool started = false;
    uint64_t hinges = 0;
    for (int quarters = 0; quarters < 4; ++quarters) {
      // No line is crossed in the row of cells on the axis, since D >= 2.
      if (start.y > 0 || end.y > 0 || w == HalfPoint{}) {
        const Target<kChannels> target(sketch_, cell, quarters);
        if (!started && start.y >= 0) {
          Sums::Start(target, Fixed(start.x, start.y, target), tallies_.data());
          started = true;
        }
        hinges += Cross(target, w, start.y > 0 ? start.x : Rightmost(w),
                        end.y > 0 ? end.x : -Rightmost(w));
      }
      w = QuarterTurn(w), start = QuarterTurn(start), end = QuarterTurn(end);
    }
    return hinges;
  }

  // Takes w leftwards from one column to another, above the center. A hinge's position, in buckets,
  // comes from the sine of its angle past the middle, and errs by far less than a quarter.
  int32_t Cross(const Target<kChannels>& target, HalfPoint w, int32_t from, int32_t to) {
    if (from == to) return 0;
    const int32_t odd = w.x & 1;
    const auto norm = static_cast<double>(Norm(w));
    const double factor = scale_ / norm;
    const double x = (w.x * cos_ - w.y * sin_) * factor;
    const double y = (w.x * sin_ + w.y * cos_) * factor;
    const auto row_lanes = static_cast<int32_t>(sketch_.side * target.channels());
    const int32_t count = (from - to) / 2;
    // Addresses come first, in a loop of their own. On processors that let no load pass a store
    // whose address is unknown, each square root would otherwise wait for the one before.
    int32_t rows[kMaxLines], buckets[kMaxLines];
    for (int32_t group = 0; group < count; group += 4) {
#pragma GCC unroll 1
      for (int32_t i = 0; i < 4; ++i) {
        const double line = std::max<double>(from - 1 - 2 * (group + i), to + 1);
        // D is no square and is below 2^52, so its rounded root has the floor of the true one.
        const double height = std::sqrt(norm - line * line);
        rows[group + i] = (static_cast<int32_t>(height) + 1 - odd) >> 1;
        buckets[group + i] = static_cast<int32_t>(middle_position_ + height * x - line * y);
      }
    }
    const ptrdiff_t sums = score_.sums();
    const Lanes* column = Fixed(from, 0, target);
    Tally* const tallies = tallies_.data();
    for (int32_t i = 0; i < count; ++i, column -= target.channels()) {
      const Lanes* source = column + ptrdiff_t{rows[i]} * row_lanes;
      Sums::Move(target, source, source - target.channels(), tallies + buckets[i] * sums);
    }
    return count;
  }

  // The last column that w ever reaches.
  static int32_t Rightmost(HalfPoint w) {
    const int32_t odd = w.x & 1;
    return ((static_cast<int32_t>(FloorSqrt(Norm(w))) + 1 - odd) & ~1) + odd;
  }

  const Lanes* Fixed(int32_t x, int32_t y, const Target<kChannels>& target) const {
    return &sketch_.fixed[sketch_.FixedCell(x, y) * target.channels()];
  }

  // For each boundary between buckets, the bounds within three quarters of a bucket of it.
  std::vector<std::array<Bounds, 4>> Losses() const {
    const int sums = score_.sums();
    const double error = Tally::Error(sketch_.channels);
    std::vector<std::array<Bounds, 4>> losses(buckets_ + 1);
    std::vector<Tally> passed(sums);
    std::vector<Estimate> estimates(sums);
    for (int i = 0; i <= buckets_; ++i) {
      for (int k = 0; k < sums; ++k) {
        const Tally* next = &tallies_[i * sums + k];
        const Tally& before = next[sums];
        const Tally& after = next[2 * sums];
        for (int lane = 0; lane < 4; ++lane) {
          const double net = passed[k].net[lane] += next->net[lane];
          const double size = passed[k].size[lane] += next->size[lane];
          const double open = before.size[lane] + after.size[lane];
          estimates[k].middle[lane] = net + (before.net[lane] + after.net[lane]) / 2;
          estimates[k].radius[lane] = open / 2 + error * (size + open);
        }
      }
      for (int lane = 0; lane < 4; ++lane) losses[i][lane] = score_.Loss(estimates.data(), lane);
    }
    return losses;
  }

  const Sketch& sketch_;
  const Sums score_;
  const Slice slice_;
  const int shares_;
  const Rotation start_, end_;
  const double middle_degrees_, cos_, sin_;
  int buckets_;
  double middle_position_, scale_;
  std::vector<Tally> tallies_;  // The sums of bucket 0, then those of bucket 1, and so on.
};

template <class Sums, int kChannels>
std::vector<Part> BoundWith(const Sketch& sketch, Slice slice, int shares, const Range& range,
                            Monitor& monitor) {
  Profile<Sums, kChannels> profile(sketch, Widened(slice), shares);
  profile.Fill(monitor);
  return profile.Read(range);
}

auto BounderFor(const Sketch& sketch) {
  const bool is_gray = sketch.channels == 1;
  if (sketch.score == Score::kDifferingPixels) {
    return is_gray ? BoundWith<DifferingTally, 1> : BoundWith<DifferingTally, kAnyChannels>;
  }
  if (sketch.score == Score::kCorrelation) {
    return is_gray ? BoundWith<CorrelationTally, 1> : BoundWith<CorrelationTally, kAnyChannels>;
  }
  if (sketch.channels == 3) return BoundWith<SquaredTally, 3>;
  return is_gray ? BoundWith<SquaredTally, 1> : BoundWith<SquaredTally, kAnyChannels>;
}

}  // namespace

std::vector<Part> BoundSlice(const Sketch& sketch, Slice slice, int shares, const Range& range,
                             Monitor& monitor) {
  return BounderFor(sketch)(sketch, slice, shares, range, monitor);
}

uint64_t SliceBytes(Score score, int32_t channels) {
  const uint64_t sums = score == Score::kCorrelation ? 2 + channels : 1;
  return (kFirstBucket + kMaxBuckets + 3) * (sums * sizeof(Tally) + 4 * sizeof(Bounds)) +
         uint64_t{3} * kAlignSectors * sizeof(Part);
}

}  // namespace hingerot::align
