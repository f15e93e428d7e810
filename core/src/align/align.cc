// Checks a request, runs its search, and turns costs back into scores.
#include "hingerot/core/align.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/src/align/scorers.h"
#include "core/src/align/search.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace align {
namespace {

template <class... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::Status CheckPictures(const ImageView& fixed, const ImageView& turned,
                           const AlignOptions& options) {
  HINGEROT_RETURN_IF_ERROR(Validate(fixed));
  HINGEROT_RETURN_IF_ERROR(Validate(turned));
  if (fixed.pixel_bytes != turned.pixel_bytes) {
    return Invalid("the fixed picture has pixels of ", fixed.pixel_bytes,
                   " bytes and the turned one of ", turned.pixel_bytes,
                   "; convert one to the other's type");
  }
  const int32_t bytes = options.format.bytes;
  if (bytes < (options.format.kind == SampleFormat::Kind::kFloat ? 2 : 1) || bytes > 8 ||
      !std::has_single_bit(static_cast<uint32_t>(bytes)) || fixed.pixel_bytes % bytes != 0) {
    return Invalid("pixels of ", fixed.pixel_bytes, " bytes cannot hold such samples of ", bytes);
  }
  const int64_t cells = int64_t{turned.width} * turned.height;
  if (!options.mask.empty() && std::ssize(options.mask) != cells) {
    return Invalid("the mask has ", options.mask.size(), " bytes, but needs one for each of the ",
                   cells, " pixels of the turned picture");
  }
  return absl::OkStatus();
}

absl::Status CheckPeaks(const AlignOptions& options) {
  if (options.peaks < 1 || options.peaks > kMaxPeaks) {
    return Invalid("the number of peaks must be from 1 to ", kMaxPeaks);
  }
  if (!(options.separation_degrees >= 0 && options.separation_degrees <= 180)) {
    return Invalid("the separation of peaks must be from 0 to 180 degrees");
  }
  return absl::OkStatus();
}

std::string Describe(Center center) {
  return absl::StrCat(center.half_column / 2.0, ",", center.half_row / 2.0);
}

// A disk of this radius stays inside at every angle. About a corner it touches the edge, but no
// point of that lattice lies exactly on its rim.
absl::StatusOr<int32_t> LargestRadius(const char* name, const ImageView& image, Center center) {
  const int64_t column = center.half_column;
  const int64_t row = center.half_row;
  if ((column ^ row) & 1) return Invalid("the ", name, " center is neither a pixel nor a corner");
  const int64_t margin =
      std::min({column, row, 2 * (image.width - 1) - column, 2 * (image.height - 1) - row});
  if (margin >= 1) return static_cast<int32_t>((margin + 1) / 2);
  return Invalid("no disk about ", Describe(center), " fits in the ", name, " picture of ",
                 image.width, "x", image.height, "; it needs a pixel on every side of its center");
}

absl::StatusOr<Disk> ChooseDisk(const ImageView& fixed, const ImageView& turned,
                                const AlignPlan& plan, std::optional<int32_t> radius) {
  const auto lattice = static_cast<Lattice>(plan.fixed_center.half_column & 1);
  if (Parity(lattice) != (plan.turned_center.half_column & 1)) {
    const bool pixel = lattice == Lattice::kPixel;
    return Invalid("the centers lie on different lattices: ", Describe(plan.fixed_center),
                   " of the fixed picture is a ", pixel ? "pixel" : "corner", " and ",
                   Describe(plan.turned_center), " of the turned one a ",
                   pixel ? "corner" : "pixel",
                   "; give centers that are both whole or both end in .5, or crop one picture by "
                   "a row and a column");
  }
  HINGEROT_ASSIGN_OR_RETURN(const int32_t a, LargestRadius("fixed", fixed, plan.fixed_center));
  HINGEROT_ASSIGN_OR_RETURN(const int32_t b, LargestRadius("turned", turned, plan.turned_center));
  const int32_t largest = std::min(a, b);
  if (radius && *radius < 1) return Invalid("the radius must be at least 1");
  if (radius && *radius > largest) {
    return Invalid("a disk of that radius leaves the ", a <= b ? "fixed" : "turned",
                   " picture; use a radius of at most ", largest);
  }
  return Disk{radius.value_or(largest), lattice};
}

absl::Status TooMuchWork(const AlignPlan& plan, const Range& range, uint64_t limit) {
  const double share = static_cast<double>(limit) / plan.rotations;
  const auto radius = static_cast<int32_t>(plan.disk.radius * std::cbrt(share));
  // The factor keeps three digits from rounding up past the limit.
  const double degrees = range.degrees() * share * 0.995;
  return absl::OutOfRangeError(absl::StrFormat(
      "radius %d has about %.0f rotations in this range, over the limit of %d; narrow the range to "
      "%.3g degrees%s",
      plan.disk.radius, plan.rotations, limit, degrees,
      radius < 1 ? "" : absl::StrCat(", or use a radius of at most ", radius)));
}

// n·Σt² − Σ(Σt)², as in CorrelationScorer. Cells that do not count hold zeros.
template <class Number>
mpz_class TurnedVariance(const Patches& patches, const std::vector<Number>& turned) {
  Int256 variance;
  for (int32_t c = 0; c < patches.channels; ++c) {
    Int256 total, squares;
    for (size_t i = c; i < turned.size(); i += patches.channels) {
      total += {turned[i]};
      squares += Product(uint64_t{turned[i]}, uint64_t{turned[i]});
    }
    variance += Widen(patches.pixels) * squares - total * total;
  }
  return variance.ToMpz();
}

// Costs in the caller's units.
class Units {
 public:
  Units(const Patches& patches, const AlignOptions& options)
      : is_correlation_(options.score == Score::kCorrelation),
        is_whole_(options.score == Score::kDifferingPixels ||
                  (!is_correlation_ && options.format.kind != SampleFormat::Kind::kFloat)),
        exponent_(2 * patches.exponent) {
    if (!is_correlation_) return;
    variance_ = std::visit([&](auto& planes) { return TurnedVariance(patches, planes.turned); },
                           patches.planes);
  }

  bool is_undefined() const { return is_correlation_ && variance_ == 0; }

  double Rounded(const Cost& cost) const {
    if (!is_correlation_) return std::ldexp(ToDouble(cost.numerator()), exponent_);
    // A perfect match divides equal integers, and so gives exactly 1.
    const mpz_class n = cost.numerator().ToMpz();
    const double square =
        mpz_class(n * n).get_d() / mpz_class(cost.radicand().ToMpz() * variance_).get_d();
    return n > 0 ? -std::sqrt(square) : std::sqrt(square);
  }

  std::string Exact(const Cost& cost) const {
    return is_whole_ ? mpz_class(cost.numerator().ToMpz() << exponent_).get_str() : "";
  }

 private:
  bool is_correlation_;
  bool is_whole_;
  int exponent_;
  mpz_class variance_;
};

}  // namespace
}  // namespace align

absl::StatusOr<AlignPlan> PlanAlign(const ImageView& fixed, const ImageView& turned,
                                    const AlignOptions& options, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(align::CheckPictures(fixed, turned, options));
  HINGEROT_RETURN_IF_ERROR(align::CheckPeaks(options));
  HINGEROT_ASSIGN_OR_RETURN(const auto range, align::Range::Create(options.from, options.to));
  AlignPlan plan;
  plan.fixed_center = options.fixed_center.value_or(Center::Default(fixed.width, fixed.height));
  plan.turned_center = options.turned_center.value_or(Center::Default(turned.width, turned.height));
  HINGEROT_ASSIGN_OR_RETURN(plan.disk, align::ChooseDisk(fixed, turned, plan, options.radius));
  plan.rotations = EstimateHinges(plan.disk, range.degrees());
  if (plan.rotations > static_cast<double>(options.max_rotations)) {
    return align::TooMuchWork(plan, range, options.max_rotations);
  }
  plan.memory_bytes = align::PatchBytes(plan.disk, fixed.pixel_bytes, options) +
                      align::SearchBytes(plan.disk, range, resources);
  return plan;
}

absl::StatusOr<AlignResult> Align(const ImageView& fixed, const ImageView& turned,
                                  const AlignOptions& options, const Resources& resources) {
  AlignResult result;
  HINGEROT_ASSIGN_OR_RETURN(result.plan, PlanAlign(fixed, turned, options, resources));
  HINGEROT_ASSIGN_OR_RETURN(const auto range, align::Range::Create(options.from, options.to));
  HINGEROT_ASSIGN_OR_RETURN(const align::Patches patches,
                            align::CutPatches(fixed, turned, options, result.plan, resources));
  result.pixels = patches.pixels;
  if (patches.featureless) return result;
  const align::Units units(patches, options);
  if (units.is_undefined()) return result;

  HINGEROT_ASSIGN_OR_RETURN(const align::Searched searched,
                            align::Search(patches, range, options, resources));
  result.rotations = searched.intervals;
  const std::vector<align::Cost> sectors = align::BestOfSectors(searched.stretches);
  for (const auto& [cost, interval, angle] :
       align::FindSummits(searched.stretches, sectors, patches.disk, range, options)) {
    result.peaks.push_back({interval, angle, units.Rounded(cost), units.Exact(cost)});
  }
  if (options.curve && !result.peaks.empty()) {
    for (const align::Cost& cost : sectors) result.curve.push_back(units.Rounded(cost));
    result.curve_from_degrees = range.offset_degrees() + range.low_degrees();
    result.curve_to_degrees = result.curve_from_degrees + range.degrees();
  }
  return result;
}

}  // namespace hingerot
