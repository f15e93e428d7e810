// The peer of most comparisons.
#pragma once

#include <memory>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#if CV_VERSION_MAJOR >= 5
#include <opencv2/geometry.hpp>  // Where getRotationMatrix2D has moved.
#endif

#include "tests/bench/harness.h"

namespace hingerot::bench {

// Turns a square of noise on its own canvas, with the output preallocated. A run is twelve frames
// at angles around the circle.
inline Runner WarpAffineFrames(int side, int channels, int threads) {
  constexpr int kFrames = 12;
  cv::setNumThreads(threads);
  cv::Mat image(side, side, CV_8UC(channels));
  cv::randu(image, cv::Scalar::all(0), cv::Scalar::all(256));
  const cv::Mat out = image.clone();
  const cv::Point2f middle = cv::Point2f(image.size() - cv::Size(1, 1)) / 2;
  const auto run = [=] {
    for (int i = 0; i < kFrames; ++i) {
      cv::warpAffine(image, out, cv::getRotationMatrix2D(middle, 1 + 31 * i, 1), out.size(),
                     cv::INTER_NEAREST);
    }
  };
  return {run, kFrames};
}

}  // namespace hingerot::bench
