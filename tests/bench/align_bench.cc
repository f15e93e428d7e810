// A search of every rotation beside redrawing them with OpenCV, and the cost of bounds on noise.
// align_photos.cc measures what bounds save.
#include <memory>

#include "absl/strings/str_cat.h"
#include "hingerot/core/align.h"
#include "hingerot/core/status_macros.h"
#include "tests/bench/warp_affine.h"

namespace hingerot::bench {
namespace {

constexpr int kRadius = 128;
constexpr int kSide = 2 * kRadius + 1;
constexpr int kSampledAngles = 97;

ImageView View(const cv::Mat& m) {
  return {m.cols, m.rows, m.channels(), {m.data, m.total() * m.elemSize()}};
}

struct Pictures {
  explicit Pictures(int channels) : fixed(kSide, kSide, CV_8UC(channels)) {
    cv::randu(fixed, cv::Scalar::all(0), cv::Scalar::all(256));
    cv::GaussianBlur(fixed, fixed, {}, 2);
    Turn(33.3, turned);
  }

  void Turn(double degrees, cv::Mat& out) const {
    cv::warpAffine(fixed, out, cv::getRotationMatrix2D({kRadius, kRadius}, degrees, 1),
                   fixed.size(), cv::INTER_NEAREST);
  }

  // A curve needs every score.
  absl::StatusOr<AlignResult> Search() const {
    return Align(View(fixed), View(turned), {.curve = true});
  }

  cv::Mat fixed, turned, redrawn;
};

// One thread each. Our time includes building the hinge table, and a rotation is an interval: the
// maps exactly on hinges, which we score too, are not counted. The peer scores the whole square,
// because a mask makes cv::norm slower.
absl::StatusOr<Contest> BesideRedrawing(int channels) {
  cv::setNumThreads(1);
  const auto pictures = std::make_shared<Pictures>(channels);
  HINGEROT_ASSIGN_OR_RETURN(const AlignResult result, pictures->Search());
  if (result.peaks.empty() || std::abs(result.peaks[0].angle.Degrees() - 33.3) > 0.01) {
    return absl::InternalError("the search missed the angle");
  }
  const auto redraw = [=] {
    for (int i = 0; i < kSampledAngles; ++i) {
      pictures->Turn(360.0 * i / kSampledAngles, pictures->redrawn);
      CV_Assert(cv::norm(pictures->redrawn, pictures->turned, cv::NORM_L2SQR) > 0);
    }
  };
  return Contest{
      {[=] { CV_Assert(pictures->Search().ok()); }, static_cast<double>(result.rotations)},
      {redraw, kSampledAngles}};
}

Contest OnNoise(int radius, int degrees) {
  cv::Mat fixed(2 * radius + 1, 2 * radius + 1, CV_8U), turned = fixed.clone();
  cv::randu(fixed, 0, 256);
  cv::randu(turned, 0, 256);
  const auto search = [=](bool curve) {
    const AlignOptions options = {.to = Angle::FromDegrees(degrees), .curve = curve};
    return Runner{[=] { CV_Assert(Align(View(fixed), View(turned), options).ok()); }};
  };
  return {search(false), search(true)};
}

bool AddAll() {
  for (const auto& [radius, degrees] : {std::pair{100, 360}, {150, 360}, {350, 5}}) {
    Add({.work = absl::StrCat("align on noise, radius ", radius, ", ", degrees, "°"),
         .peer = "scoring every rotation",
         .ratio = Ratio::kTime,
         .min_seconds = 4,
         .prepare = [m = radius, d = degrees] { return OnNoise(m, d); }});
  }
  for (const int channels : {1, 3}) {
    Add({.work = absl::StrCat("align, scoring every rotation of radius ", kRadius,
                              channels == 1 ? ", gray" : ", RGB"),
         .peer = "warpAffine and norm",
         .unit = "rotation",
         .prepare = [=] { return BesideRedrawing(channels); }});
  }
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
