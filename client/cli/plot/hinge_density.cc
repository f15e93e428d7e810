#include "client/cli/plot/hinge_density.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/plot/plot.h"

namespace hingerot::cli {
namespace {

constexpr int64_t kMostBins = 1440;

}  // namespace

void HingeDensity::Add(double degrees) {
  if (!(degrees >= 0 && degrees <= 360)) return;
  // Consecutive hinges are at most a quarter turn apart, so a longer jump has passed 0.
  if (count_++ > 0 && std::abs(degrees - previous_) > 180) {
    turns_ += degrees < previous_ ? 360 : -360;
  }
  previous_ = degrees;
  ++bins_.try_emplace(bins_.end(), std::floor((degrees + turns_) / width_))->second;
  while (bins_.rbegin()->first - bins_.begin()->first > kMostBins) DoubleWidth();
}

void HingeDensity::DoubleWidth() {
  for (const auto& [bin, count] : std::exchange(bins_, {})) bins_[bin >> 1] += count;
  width_ *= 2;
}

absl::Status HingeDensity::WritePlot(const std::string& path, const std::string& subject) const {
  if (count_ == 0) return absl::FailedPreconditionError("the range holds no hinge to plot");
  // A range that passes 0 late in the turn most likely started from a negative angle.
  const bool from_negative =
      turns_ > 0 && static_cast<double>(bins_.begin()->first) * width_ >= 180;
  const auto start = [&](int64_t bin) {
    return static_cast<double>(bin) * width_ - (from_negative ? 360 : 0);
  };
  double from = start(bins_.begin()->first);
  double to = start(bins_.rbegin()->first + 1);
  // No hinge lies close to 0, so a full turn would otherwise lose its two ends.
  if (from >= 0 && to <= 360 && to - from > 270) {
    from = 0;
    to = 360;
  }
  uint64_t most = 0;
  for (const auto& [bin, count] : bins_) most = std::max(most, count);
  Plot plot(absl::StrFormat("%d hinges of %s", count_, subject), {"degrees", from, to, true},
            {absl::StrFormat("hinges in each %.3g degrees", width_), 0,
             std::max(static_cast<double>(most) * 1.05, 5.0)});
  for (const auto& [bin, count] : bins_) {
    plot.Bar(start(bin), start(bin + 1), static_cast<double>(count));
  }
  return plot.Write(path);
}

}  // namespace hingerot::cli
