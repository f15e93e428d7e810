// A search of every rotation, beside redrawing and rescoring a sample of them with OpenCV.
#include <memory>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

#include "absl/strings/str_cat.h"
#include "hingerot/core/align.h"
#include "hingerot/core/status_macros.h"
#include "tests/bench/harness.h"

namespace hingerot::bench {
namespace {

constexpr int kRadius = 128;
constexpr int kSide = 2 * kRadius + 1;
constexpr int kSampledAngles = 97;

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

  absl::StatusOr<AlignResult> Search() const {
    const auto view = [](const cv::Mat& m) {
      return ImageView{m.cols, m.rows, m.channels(), {m.data, m.total() * m.elemSize()}};
    };
    return Align(view(fixed), view(turned), {});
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

bool AddAll() {
  for (const int channels : {1, 3}) {
    Add({.work = absl::StrCat("align at radius ", kRadius, channels == 1 ? ", gray" : ", RGB"),
         .peer = "warpAffine and norm",
         .unit = "rotation",
         .goal = Goal::Faster(2000),
         .min_turns = 5,
         .prepare = [=] { return BesideRedrawing(channels); }});
  }
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
