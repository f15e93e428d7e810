#include "hingerot/core/align.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "core/support/sample_type.h"
#include "hingerot/core/errors.h"
#include "server/rpc/handlers.h"
#include "server/rpc/responses.h"

namespace hingerot::server {
namespace {

constexpr std::chrono::milliseconds kProgressPeriod{100};

// Requires: `type` is valid.
SampleFormat FormatOf(v1::SampleType type) {
  using Kind = SampleFormat::Kind;
  const bool is_float = type == v1::SAMPLE_TYPE_FLOAT16 || type == v1::SAMPLE_TYPE_FLOAT32 ||
                        type == v1::SAMPLE_TYPE_FLOAT64;
  const bool is_signed = type == v1::SAMPLE_TYPE_INT8 || type == v1::SAMPLE_TYPE_INT16 ||
                         type == v1::SAMPLE_TYPE_INT32 || type == v1::SAMPLE_TYPE_INT64;
  return {is_float    ? Kind::kFloat
          : is_signed ? Kind::kSigned
                      : Kind::kUnsigned,
          support::SampleBytes(type)};
}

std::string PixelType(const v1::Image& image) {
  return absl::StrCat(std::max(image.channels(), 1U), " x ",
                      v1::SampleType_Name(std::max(image.sample_type(), v1::SAMPLE_TYPE_UINT8)));
}

absl::StatusOr<Score> ReadScore(v1::Score score) {
  if (!v1::Score_IsValid(score)) return UnknownValue("score", score);
  if (score == v1::SCORE_CORRELATION) return Score::kCorrelation;
  return score == v1::SCORE_DIFFERING_PIXELS ? Score::kDifferingPixels : Score::kSquaredDifference;
}

// The core refuses whatever is this large.
int32_t Saturate(uint32_t n) { return static_cast<int32_t>(std::min<uint32_t>(n, INT32_MAX)); }

// Requires: both images are valid.
absl::StatusOr<AlignOptions> ReadOptions(const v1::AlignRequest& request, const Limits& limits) {
  if (PixelType(request.fixed()) != PixelType(request.turned())) {
    const std::string message = absl::StrCat(
        "the pixel types differ: fixed has ", PixelType(request.fixed()), " and turned has ",
        PixelType(request.turned()), "; convert one to the other's channels and sample type");
    return Blame(absl::InvalidArgumentError(message), {reasons::kUnsuitedToImage, "turned"});
  }
  AlignOptions options = {.format = FormatOf(request.fixed().sample_type()),
                          .mask = AsBytes(request.mask()),
                          .curve = request.return_curve(),
                          .max_rotations = limits.align_rotations,
                          .search_centers = request.search_centers()};
  HINGEROT_ASSIGN_OR_RETURN(options.score, ReadScore(request.score()));
  if (request.has_fixed_center()) {
    HINGEROT_ASSIGN_OR_RETURN(options.fixed_center,
                              ReadCenter(request.fixed_center(), "fixed_center"));
  }
  if (request.has_turned_center()) {
    HINGEROT_ASSIGN_OR_RETURN(options.turned_center,
                              ReadCenter(request.turned_center(), "turned_center"));
  }
  const size_t most = limits.angle_characters;
  HINGEROT_ASSIGN_OR_RETURN(options.from, ReadAngle(request.from_angle(), "from_angle", most));
  if (request.has_to_angle()) {
    HINGEROT_ASSIGN_OR_RETURN(options.to, ReadAngle(request.to_angle(), "to_angle", most));
  }
  if (request.radius() != 0) options.radius = Saturate(request.radius());
  if (request.peaks() != 0) options.peaks = Saturate(request.peaks());
  if (request.separation_degrees() != 0) options.separation_degrees = request.separation_degrees();
  return options;
}

v1::AlignResponse Respond(const AlignResult& result, const AlignOptions& options) {
  v1::AlignResponse response;
  v1::AlignResult& out = *response.mutable_result();
  for (const Peak& peak : result.peaks) {
    v1::Peak& added = *out.add_peaks();
    *added.mutable_interval() = ToProto(peak.interval);
    added.set_angle(peak.angle.ToString());
    added.set_degrees(peak.angle.Degrees());
    added.set_score(peak.score);
    added.set_exact_score(peak.exact_score);
    added.set_inverse_angle((-peak.angle).ToString());
  }
  out.set_radius(result.plan.disk.radius);
  out.set_lattice(ToProto(result.plan.disk.lattice));
  out.set_rotations(result.rotations);
  out.set_rotations_scored(result.rotations_scored);
  out.set_pixels(static_cast<uint32_t>(result.pixels));
  out.mutable_curve()->Add(result.curve.begin(), result.curve.end());
  out.set_curve_from_degrees(result.curve_from_degrees);
  out.set_curve_to_degrees(result.curve_to_degrees);
  *out.mutable_fixed_center() = ToProto(result.plan.fixed_center);
  *out.mutable_turned_center() = ToProto(result.plan.turned_center);
  out.set_centers_searched(options.search_centers);
  return response;
}

}  // namespace

absl::Status HandleAlign(const v1::AlignRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const ImageView fixed, ReadImage(request.fixed(), "fixed"));
  HINGEROT_ASSIGN_OR_RETURN(const ImageView turned, ReadImage(request.turned(), "turned"));
  HINGEROT_ASSIGN_OR_RETURN(AlignOptions options, ReadOptions(request, call.limits()));
  HINGEROT_ASSIGN_OR_RETURN(const AlignPlan plan,
                            PlanAlign(fixed, turned, options, call.resources()));
  HINGEROT_RETURN_IF_ERROR(call.Reserve(plan.memory_bytes, "the search"));

  std::chrono::steady_clock::time_point next_report;
  uint64_t work_left = 0;
  options.work_left = [&](uint64_t rotations) { work_left = rotations; };
  options.progress = [&](double fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_report) return;
    next_report = now + kProgressPeriod;
    v1::AlignResponse response;
    response.mutable_progress()->set_fraction(fraction);
    response.mutable_progress()->set_rotations_left(work_left);
    // A write fails only once the call is over, which the search sees as cancellation.
    call.Write(response).IgnoreError();
  };
  HINGEROT_ASSIGN_OR_RETURN(const AlignResult result,
                            Align(fixed, turned, options, call.resources()));
  return call.Write(Respond(result, options));
}

}  // namespace hingerot::server
