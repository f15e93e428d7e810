// hingerot-align-photos PHOTO...: Align on pictures that OpenCV turned with bilinear interpolation.
// One Markdown table has its error and time beside polar phase correlation and ECC, and one what
// its bounds save.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <iostream>
#include <opencv2/video/tracking.hpp>
#include <vector>

#include "absl/strings/str_format.h"
#include "client/files/read.h"
#include "hingerot/core/align.h"
#include "hingerot/core/status_macros.h"
#include "tests/bench/align_speed.h"
#include "tests/bench/warp_affine.h"

namespace hingerot::bench {
namespace {

constexpr int kRadius = 100;
constexpr int kSide = 2 * kRadius + 1;
constexpr int kLeastPhotoSide = 300;  // A patch turns inside it.
constexpr int kAnglesForEachPhoto = 10;
constexpr int kPolarAngles = 720;
constexpr double kMissDegrees = 1;

struct Condition {
  const char* name;
  double noise;  // The standard deviation, in gray levels, on each picture.
  double shift;  // Of the turned picture, in pixels.
  double most_degrees = 360;
};

constexpr Condition kConditions[] = {{"Clean", 0, 0},
                                     {"Noise σ = 10", 10, 0},
                                     {"Noise σ = 40", 40, 0},
                                     {"Center 2 pixels off", 0, 2},
                                     {"Turned by under 0.3°", 0, 0, 0.3}};

struct Pair {
  cv::Mat fixed, turned;
  double degrees;
};

cv::Mat Matrix(double degrees) { return cv::getRotationMatrix2D({kRadius, kRadius}, degrees, 1); }

Pair MakePair(const cv::Mat& photo, Condition condition, cv::RNG& random) {
  const cv::Point middle = {photo.cols / 2, photo.rows / 2};
  const auto patch = [&](double degrees, double shift) {
    cv::Mat matrix = cv::getRotationMatrix2D(middle, degrees, 1);
    matrix.at<double>(0, 2) += kRadius - middle.x + shift;
    matrix.at<double>(1, 2) += kRadius - middle.y;
    cv::Mat turned, noise(kSide, kSide, CV_32F);
    cv::warpAffine(photo, turned, matrix, noise.size(), cv::INTER_LINEAR);
    random.fill(noise, cv::RNG::NORMAL, 0, condition.noise);
    cv::add(turned, noise, turned, cv::noArray(), CV_8U);
    return turned;
  };
  const double degrees = random.uniform(0.0, condition.most_degrees);
  return {patch(0, 0), patch(degrees, condition.shift), degrees};
}

double ByAlign(const Pair& pair) {
  const auto view = [](const cv::Mat& m) {
    return ImageView{kSide, kSide, 1, {m.data, m.total()}};
  };
  const AlignResult result = Align(view(pair.fixed), view(pair.turned), {.peaks = 1}).value();
  return result.peaks.empty() ? NAN : result.peaks[0].angle.Degrees();
}

// The peer is given the center, as we are. Blurring, a radial window, and half or twice as many
// angles all do worse on the whole.
double ByPolar(const Pair& pair) {
  const auto unroll = [](const cv::Mat& patch) {
    cv::Mat floats, polar;
    patch.convertTo(floats, CV_32F);
    cv::warpPolar(floats, polar, {kRadius, kPolarAngles}, {kRadius, kRadius}, kRadius,
                  cv::INTER_LINEAR | cv::WARP_FILL_OUTLIERS);
    return polar;
  };
  return -cv::phaseCorrelate(unroll(pair.fixed), unroll(pair.turned)).y * 360 / kPolarAngles;
}

// ECC only refines, so it starts from the polar estimate. It also solves for a shift. It fails
// beyond 90°, so exact quarter turns first take off most of the angle.
double ByEcc(const Pair& pair) {
  cv::Mat fixed, warp, disk(kSide, kSide, CV_8U, cv::Scalar(0));
  const double estimate = ByPolar(pair);
  const double quarters = 90 * std::round(estimate / 90);
  cv::warpAffine(pair.fixed, fixed, Matrix(quarters), disk.size(), cv::INTER_NEAREST);
  Matrix(estimate - quarters).convertTo(warp, CV_32F);
  cv::circle(disk, {kRadius, kRadius}, kRadius, 255, cv::FILLED);
  try {
    cv::findTransformECC(fixed, pair.turned, warp, cv::MOTION_EUCLIDEAN,
                         {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 100, 1e-6}, disk, 5);
  } catch (const cv::Exception&) {
    return NAN;  // It did not converge.
  }
  return quarters + std::atan2(warp.at<float>(0, 1), warp.at<float>(0, 0)) * 180 / CV_PI;
}

std::string Measure(double (*method)(const Pair&), const std::vector<Pair>& pairs) {
  std::vector<double> errors, times;
  for (const Pair& pair : pairs) {
    const std::clock_t start = std::clock();
    const double degrees = method(pair);
    times.push_back(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    errors.push_back(std::isnan(degrees) ? 180
                                         : std::abs(std::remainder(degrees - pair.degrees, 360)));
  }
  const auto is_miss = [](double error) { return error > kMissDegrees; };
  return absl::StrFormat("%.4f° | %.3f° | %d | %.1f ms", Median(errors),
                         *std::max_element(errors.begin(), errors.end()),
                         std::count_if(errors.begin(), errors.end(), is_miss), Median(times) * 1e3);
}

absl::StatusOr<cv::Mat> ReadPhoto(const std::string& path) {
  files::Notes notes;
  HINGEROT_ASSIGN_OR_RETURN(files::Picture picture, files::ReadPicture(path, notes));
  const files::PictureInfo& info = picture.info;
  if (info.sample_type != files::SampleType::kUint8 || !info.metadata.palette.empty() ||
      std::min(info.width, info.height) < kLeastPhotoSide) {
    return absl::InvalidArgumentError(path + ": expected 8-bit gray or color, 300x300 or more");
  }
  return cv::Mat(info.height, info.width, CV_8UC(info.channels), picture.pixels.data()).clone();
}

absl::Status Run(const std::vector<std::string>& paths) {
  if (paths.empty()) return absl::InvalidArgumentError("usage: hingerot-align-photos PHOTO...");
  std::vector<cv::Mat> photos, color;
  for (const std::string& path : paths) {
    HINGEROT_ASSIGN_OR_RETURN(const cv::Mat photo, ReadPhoto(path));
    cv::extractChannel(photo, photos.emplace_back(), photo.channels() >= 3 ? 1 : 0);
    if (photo.channels() == 3) color.push_back(photo);
  }
  cv::setNumThreads(1);
  std::cout << "Patches of 201×201, beside OpenCV " CV_VERSION ".\n\n"
            << "| Pictures | Method | Median error | Worst error | Over 1° | Median CPU time |\n"
            << "|---|---|---|---|---|---|\n";
  for (const Condition condition : kConditions) {
    cv::RNG random(1);
    std::vector<Pair> pairs;
    for (const cv::Mat& photo : photos) {
      for (int i = 0; i < kAnglesForEachPhoto; ++i)
        pairs.push_back(MakePair(photo, condition, random));
    }
    std::cout << "| " << condition.name << " | `align --peaks 1` | " << Measure(ByAlign, pairs)
              << " |\n"
              << "| | Polar | " << Measure(ByPolar, pairs) << " |\n"
              << "| | Polar, then ECC | " << Measure(ByEcc, pairs) << " |" << std::endl;
  }
  PrintPruningTable(photos, color);
  return absl::OkStatus();
}

}  // namespace
}  // namespace hingerot::bench

int main(int argc, char** argv) {
  const absl::Status status = hingerot::bench::Run({argv + 1, argv + argc});
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
