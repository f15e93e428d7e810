// The exact redraw: beside cv::warpAffine, and beside itself where it has more to do.
#include <array>
#include <cstdint>
#include <memory>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/thread_pool.h"
#include "tests/bench/harness.h"

namespace hingerot::bench {
namespace {

struct Size {
  int32_t width;
  int32_t height;
  int32_t pixel_bytes;
};

constexpr std::array<std::array<int32_t, 2>, 4> kSides = {
    {{512, 512}, {1024, 1024}, {1920, 1080}, {4096, 4096}}};
constexpr std::array kPixelBytes = {1, 3, 4};
// A step of 31° goes around the circle, and meets each distance from an axis about equally often.
constexpr std::array kDegrees = {1, 32, 63, 94, 125, 156, 187, 218, 249, 280, 311, 342};
constexpr int kTurns = 5;
constexpr int kTurnsBesideOurselves = 11;  // Those goals leave less room for noise.
constexpr double kSeconds = 0.07;

// Noise, and room for both layers of a picture of the same size. Both sides use the same buffers.
struct Buffers {
  explicit Buffers(Size size)
      : image(size.height, size.width, CV_8UC(size.pixel_bytes)),
        layers(2 * size.height, size.width, image.type(), cv::Scalar::all(0)),
        picture(layers.rowRange(0, size.height)) {
    cv::randu(image, cv::Scalar::all(0), cv::Scalar::all(256));
  }

  cv::Mat image;
  cv::Mat layers;
  cv::Mat picture;
};

// Comparisons of one size follow each other, so the last buffers are kept while they are small.
std::shared_ptr<Buffers> BuffersOf(Size size) {
  static std::shared_ptr<Buffers> last;
  if (size.width > 2 * kSides.back()[0]) return std::make_shared<Buffers>(size);
  if (!last || last->image.size() != cv::Size(size.width, size.height) ||
      last->image.channels() != size.pixel_bytes) {
    last = std::make_shared<Buffers>(size);
  }
  return last;
}

std::span<uint8_t> Bytes(const cv::Mat& mat) { return {mat.data, mat.total() * mat.elemSize()}; }

enum class Mode { kFilled, kLayers };

// Draws on the image's own cells, about its middle. Everything but the buffers is timed.
Runner Ours(const std::shared_ptr<Buffers>& buffers, Mode mode, int degrees, int threads = 1) {
  const cv::Mat& image = buffers->image;
  const Canvas canvas =
      Canvas::Around(Center::Default(image.cols, image.rows), image.cols, image.rows);
  const Layout layout = {canvas, canvas, image.channels()};
  const Angle angle = Angle::FromDegrees(degrees);
  const auto pool = std::make_shared<ThreadPool>(threads);
  const auto run = [=] {
    const Resources resources = {.pool = pool.get()};
    const auto in = Bytes(buffers->image);
    const absl::Status status =
        mode == Mode::kFilled ? DrawFilled(in, layout, angle, Bytes(buffers->picture), resources)
                              : DrawLayers(in, layout, angle, Bytes(buffers->layers), resources);
    CV_Assert(status.ok());
  };
  return {run, static_cast<double>(image.total())};
}

Runner WarpAffine(const std::shared_ptr<Buffers>& buffers, int degrees, int threads) {
  cv::setNumThreads(threads);
  const cv::Size size = buffers->image.size();
  const cv::Point2f middle = cv::Point2f(size - cv::Size(1, 1)) / 2;
  const cv::Mat matrix = cv::getRotationMatrix2D(middle, degrees, 1);
  return {
      [=] { cv::warpAffine(buffers->image, buffers->picture, matrix, size, cv::INTER_NEAREST); },
      static_cast<double>(size.area())};
}

// The peer rounds to 1/1024 pixel, so on the same job it differs in about one pixel in 1,000.
absl::StatusOr<Contest> BesideWarpAffine(Size size, int degrees, int threads) {
  const auto buffers = BuffersOf(size);
  Contest contest = {Ours(buffers, Mode::kFilled, degrees, threads),
                     WarpAffine(buffers, degrees, threads)};
  contest.ours.run();
  const cv::Mat ours = buffers->picture.clone();
  contest.peer.run();
  const cv::Mat different = ours.reshape(1) != buffers->picture.reshape(1);
  if (static_cast<size_t>(cv::countNonZero(different)) > different.total() / 100) {
    return absl::InternalError("warpAffine drew another picture");
  }
  return contest;
}

std::string Describe(Size size) {
  return absl::StrCat(size.width, "x", size.height, "x", size.pixel_bytes);
}

void AddBesideWarpAffine(Size size, int threads) {
  for (const int degrees : kDegrees) {
    Add({.work = absl::StrCat("filled ", Describe(size), ", ", threads,
                              threads == 1 ? " thread" : " threads"),
         .variant = absl::StrCat(degrees, "°"),
         .peer = "warpAffine",
         .unit = "pixel",
         .min_rounds = kTurns,
         .min_seconds = kSeconds,
         .prepare = [=] { return BesideWarpAffine(size, degrees, threads); }});
  }
}

void AddQuarterTurns(Size size) {
  for (const int degrees : {0, 90, 180, 270}) {
    Add({.work = "filled at multiples of 90°",
         .variant = absl::StrCat(Describe(size), " ", degrees, "°"),
         .peer = "warpAffine",
         .unit = "pixel",
         .min_rounds = kTurns,
         .min_seconds = kSeconds,
         .prepare = [=] { return BesideWarpAffine(size, degrees, 1); }});
  }
}

// Only odd sides have ties at 30°, where the center is a pixel, and only even sides at 45°.
void AddTies(Size even, int threads) {
  for (const int degrees : {30, 45}) {
    const int32_t more = degrees == 30 ? 1 : 0;
    const Size size = {even.width + more, even.height + more, even.pixel_bytes};
    Add({.work = absl::StrCat("filled at ", degrees, "°"),
         .variant = absl::StrCat(Describe(size), " on ", threads),
         .peer = absl::StrCat("itself at ", degrees + 1, "°"),
         .unit = "pixel",
         .ratio = Ratio::kTime,
         .min_rounds = kTurnsBesideOurselves,
         .min_seconds = kSeconds,
         .prepare = [=] {
           const auto buffers = BuffersOf(size);
           return Contest{Ours(buffers, Mode::kFilled, degrees, threads),
                          Ours(buffers, Mode::kFilled, degrees + 1, threads)};
         }});
  }
}

void AddLayers(Size size) {
  for (const int degrees : kDegrees) {
    Add({.work = absl::StrCat("both layers ", size.width, "x", size.height),
         .variant = absl::StrCat(Describe(size), " ", degrees, "°"),
         .peer = "our filled",
         .unit = "pixel",
         .ratio = Ratio::kTime,
         .min_rounds = kTurnsBesideOurselves,
         .min_seconds = kSeconds,
         .prepare = [=] {
           const auto buffers = BuffersOf(size);
           return Contest{Ours(buffers, Mode::kLayers, degrees),
                          Ours(buffers, Mode::kFilled, degrees)};
         }});
  }
}

void AddTenTimesTheSide(Mode mode, int32_t pixel_bytes) {
  Add({.work = absl::StrCat(mode == Mode::kFilled ? "filled" : "both layers", " 10240x10240"),
       .variant = absl::StrCat(Describe({10240, 10240, pixel_bytes}), " 32°"),
       .peer = "itself at 1024x1024",
       .unit = "pixel",
       .ratio = Ratio::kTime,
       .prepare = [=] {
         return Contest{Ours(BuffersOf({10240, 10240, pixel_bytes}), mode, 32),
                        Ours(BuffersOf({1024, 1024, pixel_bytes}), mode, 32)};
       }});
}

template <class Function>
void ForEachSize(Function function) {
  for (const auto& [width, height] : kSides) {
    for (const int32_t pixel_bytes : kPixelBytes) function(Size{width, height, pixel_bytes});
  }
}

bool AddAll() {
  ForEachSize([](Size size) {
    for (const int threads : {1, 2}) AddBesideWarpAffine(size, threads);
  });
  ForEachSize(AddQuarterTurns);
  ForEachSize([](Size size) {
    for (const int threads : {1, 2}) AddTies(size, threads);
  });
  ForEachSize(AddLayers);
  for (const Mode mode : {Mode::kFilled, Mode::kLayers}) {
    for (const int32_t pixel_bytes : kPixelBytes) AddTenTimesTheSide(mode, pixel_bytes);
  }
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
