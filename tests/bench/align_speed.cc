#include "tests/bench/align_speed.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iostream>
#include <opencv2/imgproc.hpp>

#include "absl/strings/str_format.h"
#include "hingerot/core/align.h"

namespace hingerot::bench {
namespace {

// The part of a full search that is timed. It is a whole number of that search's tasks, each of
// which builds some pages of hinges and reads them in all eight octants.
constexpr double kTimedPart = 1.0 / 16;

double Seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

ImageView View(const cv::Mat& m) {
  return {m.cols, m.rows, m.channels(), {m.data, m.total() * m.elemSize()}};
}

// The middle of a photo, turned with bilinear interpolation. A photo that is too small goes on in
// mirror images, which keeps its detail as fine as it is.
cv::Mat Patch(const cv::Mat& photo, int radius, double degrees) {
  const double cos = std::cos(degrees * CV_PI / 180), sin = std::sin(degrees * CV_PI / 180);
  const cv::Point middle = {photo.cols / 2, photo.rows / 2};
  const cv::Matx23d to_photo = {cos, -sin, middle.x - radius * (cos - sin),
                                sin, cos,  middle.y - radius * (sin + cos)};
  cv::Mat patch;
  cv::warpAffine(photo, patch, to_photo, {2 * radius + 1, 2 * radius + 1},
                 cv::INTER_LINEAR | cv::WARP_INVERSE_MAP, cv::BORDER_REFLECT);
  return patch;
}

// A curve makes the search score every rotation. That takes as long for one picture as another.
double FullSearchSeconds(const cv::Mat& fixed) {
  double start = 0, end = 0, part = 0;
  const auto progress = [&](double fraction) {
    if (start == 0) start = Seconds();
    if (part < kTimedPart) part = fraction, end = Seconds();
  };
  CV_Assert(absl::IsCancelled(Align(View(fixed), View(fixed), {.curve = true, .progress = progress},
                                    {.cancelled = [&] { return part >= kTimedPart; }})
                                  .status()));
  return (end - start) / part;
}

void PrintRow(const std::vector<cv::Mat>& photos, int radius, double full, int peaks) {
  std::vector<double> times;
  for (const cv::Mat& photo : photos) {
    const double degrees = 23.456 + 97.3 * static_cast<double>(times.size());
    const cv::Mat fixed = Patch(photo, radius, 0), turned = Patch(photo, radius, degrees);
    const double start = Seconds();
    const AlignResult result = Align(View(fixed), View(turned), {.peaks = peaks}).value();
    times.push_back(Seconds() - start);
    CV_Assert(std::abs(std::remainder(result.peaks.at(0).angle.Degrees() - degrees, 360)) < 0.1);
  }
  const double median = Median(times);
  std::cout << absl::StrFormat("| %d | %s | %d | %.2f s | %.0f s | %.0f | %.0f |\n", radius,
                               photos[0].channels() == 1 ? "gray" : "RGB", peaks, median, full,
                               full / median, full / *std::max_element(times.begin(), times.end()))
            << std::flush;
}

}  // namespace

double Median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

void PrintPruningTable(const std::vector<cv::Mat>& gray, const std::vector<cv::Mat>& color) {
  std::cout
      << "\nCPU time on one thread. The full search is timed on 1/16 of the circle, and scaled.\n\n"
      << "| Radius | Pixels | Peaks | Median time | Full search | Times as fast | On the worst "
         "photo |\n|---|---|---|---|---|---|---|\n";
  for (const auto& [radius, photos] : {std::pair{350, &gray}, {350, &color}, {600, &gray}}) {
    if (photos->empty()) continue;
    const double full = FullSearchSeconds(Patch(photos->front(), radius, 0));
    PrintRow(*photos, radius, full, 1);
    if (radius == 350) PrintRow(*photos, radius, full, AlignOptions().peaks);
  }
}

}  // namespace hingerot::bench
