#include "core/src/align/plan.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/src/align/bounds.h"
#include "core/src/align/patches.h"
#include "core/src/align/stepper.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {
namespace align {
namespace {

using reasons::kInvalidValue;
using reasons::kUnsuitedToImage;

template <class... Parts>
absl::Status Invalid(const Fault& fault, const Parts&... parts) {
  return Blame(absl::InvalidArgumentError(absl::StrCat(parts...)), fault);
}

absl::Status CheckPictures(const ImageView& fixed, const ImageView& turned,
                           const AlignOptions& options) {
  HINGEROT_RETURN_IF_ERROR(Blame(Validate(fixed), {.field = "fixed"}));
  HINGEROT_RETURN_IF_ERROR(Blame(Validate(turned), {.field = "turned"}));
  if (fixed.pixel_bytes != turned.pixel_bytes) {
    return Invalid({kUnsuitedToImage, "turned"}, "the fixed picture has pixels of ",
                   fixed.pixel_bytes, " bytes and the turned one of ", turned.pixel_bytes,
                   "; convert one to the other's type");
  }
  const int32_t bytes = options.format.bytes;
  if (bytes < (options.format.kind == SampleFormat::Kind::kFloat ? 2 : 1) || bytes > 8 ||
      !std::has_single_bit(static_cast<uint32_t>(bytes)) || fixed.pixel_bytes % bytes != 0) {
    return Invalid({kUnsuitedToImage, "fixed"}, "pixels of ", fixed.pixel_bytes,
                   " bytes cannot hold such samples of ", bytes);
  }
  const int64_t cells = int64_t{turned.width} * turned.height;
  if (!options.mask.empty() && std::ssize(options.mask) != cells) {
    return Invalid({kUnsuitedToImage, "mask"}, "the mask has ", options.mask.size(),
                   " bytes, but needs one for each of the ", cells,
                   " pixels of the turned picture");
  }
  return absl::OkStatus();
}

absl::Status CheckPeaks(const AlignOptions& options) {
  if (options.peaks < 1 || options.peaks > kMaxPeaks) {
    return Invalid({kInvalidValue, "peaks"}, "the number of peaks must be from 1 to ", kMaxPeaks);
  }
  if (!(options.separation_degrees >= 0 && options.separation_degrees <= 180)) {
    return Invalid({kInvalidValue, "separation_degrees"},
                   "the separation of peaks must be from 0 to 180 degrees");
  }
  return absl::OkStatus();
}

std::string Describe(Center center) {
  return absl::StrCat(center.half_column / 2.0, ",", center.half_row / 2.0);
}

// A disk of this radius stays inside at every angle. About a corner it touches the edge, but no
// point of that lattice lies exactly on its rim.
absl::StatusOr<int32_t> LargestRadius(const char* name, const ImageView& image, Center center) {
  const std::string field = absl::StrCat(name, "_center");
  const int64_t column = center.half_column;
  const int64_t row = center.half_row;
  if ((column ^ row) & 1) {
    return Invalid({kInvalidValue, field}, "the ", name, " center is neither a pixel nor a corner");
  }
  const int64_t margin =
      std::min({column, row, 2 * (image.width - 1) - column, 2 * (image.height - 1) - row});
  if (margin >= 1) return static_cast<int32_t>((margin + 1) / 2);
  return Invalid({kUnsuitedToImage, field}, "no disk about ", Describe(center), " fits in the ",
                 name, " picture of ", image.width, "x", image.height,
                 "; it needs a pixel on every side of its center");
}

absl::StatusOr<Disk> ChooseDisk(const ImageView& fixed, const ImageView& turned,
                                const AlignPlan& plan, std::optional<int32_t> radius) {
  const auto lattice = static_cast<Lattice>(plan.fixed_center.half_column & 1);
  if (Parity(lattice) != (plan.turned_center.half_column & 1)) {
    const bool pixel = lattice == Lattice::kPixel;
    return Invalid({reasons::kLatticesDiffer, "turned_center"},
                   "the centers lie on different lattices: ", Describe(plan.fixed_center),
                   " of the fixed picture is a ", pixel ? "pixel" : "corner", " and ",
                   Describe(plan.turned_center), " of the turned one a ",
                   pixel ? "corner" : "pixel",
                   "; give centers that are both whole or both end in .5, or crop one picture by "
                   "a row and a column");
  }
  HINGEROT_ASSIGN_OR_RETURN(const int32_t a, LargestRadius("fixed", fixed, plan.fixed_center));
  HINGEROT_ASSIGN_OR_RETURN(const int32_t b, LargestRadius("turned", turned, plan.turned_center));
  const int32_t largest = std::min(a, b);
  if (radius && *radius < 1) {
    return Invalid({kInvalidValue, "radius"}, "the radius must be at least 1");
  }
  if (radius && *radius > largest) {
    return Invalid({kUnsuitedToImage, "radius"}, "a disk of that radius leaves the ",
                   a <= b ? "fixed" : "turned", " picture; use a radius of at most ", largest);
  }
  return Disk{radius.value_or(largest), lattice};
}

}  // namespace

// A picture with an odd and an even side turns about a pixel beside its middle. Along each even
// side of the turned picture, that pixel may then be either of the middle two.
std::vector<Center> DoubtfulCenters(const ImageView& fixed, const ImageView& turned,
                                    const AlignOptions& options) {
  const bool is_mixed = (fixed.width + fixed.height) % 2 == 1;
  if (!options.search_centers || !is_mixed || options.fixed_center || options.turned_center) {
    return {};
  }
  std::vector<Center> centers;
  for (int32_t column = turned.width / 2; column >= (turned.width - 1) / 2; --column) {
    for (int32_t row = turned.height / 2; row >= (turned.height - 1) / 2; --row) {
      centers.push_back({2 * column, 2 * row});
    }
  }
  if (centers.size() == 1) centers.clear();
  return centers;
}

absl::Status TooMuchWork(Disk disk, const Range& range, uint64_t limit) {
  const double rotations = EstimateHinges(disk, range.degrees());
  const double share = static_cast<double>(limit) / rotations;
  const auto radius = static_cast<int32_t>(disk.radius * std::cbrt(share));
  // The factor keeps three digits from rounding up past the limit.
  const double degrees = range.degrees() * share * 0.995;
  const std::string message = absl::StrFormat(
      "radius %d has about %.0f rotations in this range, over the limit of %d; narrow the range to "
      "%.3g degrees%s",
      disk.radius, rotations, limit, degrees,
      radius < 1 ? "" : absl::StrCat(", or use a radius of at most ", radius));
  return Blame(absl::OutOfRangeError(message), {reasons::kSearchTooLong, "radius"});
}

}  // namespace align

absl::StatusOr<AlignPlan> PlanAlign(const ImageView& fixed, const ImageView& turned,
                                    const AlignOptions& options, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(align::CheckPictures(fixed, turned, options));
  HINGEROT_RETURN_IF_ERROR(align::CheckPeaks(options));
  HINGEROT_ASSIGN_OR_RETURN(const auto range, align::Range::Create(options.from, options.to));
  AlignPlan plan;
  plan.fixed_center = options.fixed_center.value_or(Center::Default(fixed.width, fixed.height));
  plan.turned_center = options.turned_center.value_or(Center::Default(turned.width, turned.height));
  const std::vector<Center> doubtful = align::DoubtfulCenters(fixed, turned, options);
  if (!doubtful.empty()) plan.turned_center = doubtful.front();
  HINGEROT_ASSIGN_OR_RETURN(plan.disk, align::ChooseDisk(fixed, turned, plan, options.radius));
  plan.rotations = EstimateHinges(plan.disk, range.degrees());
  const bool prunes = align::UsesBounds(plan.disk, fixed.pixel_bytes, range, options);
  const double least =
      prunes ? align::LeastBoundingWork(plan.disk, range, options) : plan.rotations;
  if (least > static_cast<double>(options.max_rotations)) {
    return align::TooMuchWork(plan.disk, range, options.max_rotations);
  }
  const int threads = resources.pool != nullptr ? resources.pool->threads() : 1;
  // The memory for bounds is given back before any stepping starts.
  plan.memory_bytes =
      align::PatchBytes(plan.disk, fixed.pixel_bytes, options) +
      std::max(align::SteppingBytes(plan.disk, range, threads),
               prunes ? align::BoundingBytes(plan.disk, fixed.pixel_bytes, options, threads) : 0);
  return plan;
}

}  // namespace hingerot
