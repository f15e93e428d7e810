// The exact redraw: beside cv::warpAffine, and beside itself where it has more to do.
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/thread_pool.h"
#include "tests/bench/harness.h"
#include "tests/bench/warp_affine.h"

namespace hingerot::bench {
namespace {

struct Shape {
  int32_t width;
  int32_t height;
  int32_t pixel_bytes;
  int32_t planes = 1;
  friend bool operator==(Shape, Shape) = default;
};

constexpr std::array<std::array<int32_t, 2>, 5> kSides = {
    {{64, 64}, {224, 224}, {512, 512}, {1920, 1080}, {4096, 4096}}};
constexpr std::array kPixelBytes = {1, 2, 3, 4, 12};
// A step of 31° goes around the circle, and meets each distance from an axis about equally often.
constexpr std::array kDegrees = {1, 32, 63, 94, 125, 156, 187, 218, 249, 280, 311, 342};
constexpr std::array kFewDegrees = {1, 125, 218, 249};
constexpr double kSeconds = 0.05;

// Each is a type for which OpenCV has a kernel of its own.
int TypeOf(int32_t pixel_bytes) {
  return pixel_bytes == 2 ? CV_16UC1 : pixel_bytes == 12 ? CV_32FC3 : CV_8UC(pixel_bytes);
}

// Noise, and room for both layers of a picture of the same size. Both sides use the same buffers.
struct Buffers {
  explicit Buffers(Shape of)
      : shape(of),
        image(of.planes * of.height, of.width, TypeOf(of.pixel_bytes)),
        layers(2 * image.rows, of.width, image.type(), cv::Scalar::all(0)),
        picture(layers.rowRange(0, image.rows)) {
    cv::randu(image, cv::Scalar::all(0), cv::Scalar::all(256));
  }

  Shape shape;
  cv::Mat image;
  cv::Mat layers;
  cv::Mat picture;
};

// Comparisons of one shape follow each other, so the last buffers are kept.
std::shared_ptr<Buffers> BuffersOf(Shape shape) {
  static std::shared_ptr<Buffers> last;
  if (last && last->shape != shape) last.reset();
  if (!last) last = std::make_shared<Buffers>(shape);
  return last;
}

struct Job {
  Shape shape;
  int degrees;
  int threads = 1;
  bool drifts = true;  // Whether each call adds another fraction of a degree.
  bool both_layers = false;
  Border border = Border::kConstant;

  int64_t Thousandths(int64_t call) const {
    return 1000 * degrees + (drifts ? call * 37 % 997 : 0);
  }
};

// Draws on the image's own cells, about its middle. Everything but the buffers is timed.
Runner Ours(const Job& job) {
  const Shape shape = job.shape;
  const Canvas canvas =
      Canvas::Around(Center::Default(shape.width, shape.height), shape.width, shape.height);
  return {[=, buffers = BuffersOf(shape), pool = std::make_shared<ThreadPool>(job.threads),
           call = 0]() mutable {
    const Layout layout = {canvas, canvas, shape.pixel_bytes, {}, {}, job.border};
    const Angle angle = Angle::FromDegrees(job.Thousandths(++call), 1000);
    const int64_t row = int64_t{shape.width} * shape.pixel_bytes;
    const auto in =
        Planes<const uint8_t>::Packed(buffers->image.data, row, shape.height, shape.planes);
    const auto out = Planes<uint8_t>::Packed(buffers->layers.data, row,
                                             shape.height * (1 + job.both_layers), shape.planes);
    const Resources resources = {.pool = pool.get()};
    const absl::Status status = job.both_layers
                                    ? DrawLayersPlanes(in, layout, 2, angle, out, resources)
                                    : DrawFilledPlanes(in, layout, angle, out, resources);
    CV_Assert(status.ok());
  }};
}

Runner WarpAffine(const Job& job) {
  cv::setNumThreads(job.threads);
  return {[job, buffers = BuffersOf(job.shape), call = 0]() mutable {
    const cv::Size size = {job.shape.width, job.shape.height};
    const cv::Matx23d matrix =
        cv::getRotationMatrix2D_(cv::Point2f(size - cv::Size(1, 1)) / 2,
                                 static_cast<double>(job.Thousandths(++call)) / 1000, 1);
    for (int top = 0; top < buffers->image.rows; top += size.height) {
      const cv::Range rows = {top, top + size.height};
      cv::warpAffine(buffers->image.rowRange(rows), buffers->picture.rowRange(rows), matrix, size,
                     cv::INTER_NEAREST);
    }
  }};
}

// Threads can slow the peer down, on a small picture or a busy machine. It then gets only one.
void GivePeerItsBestThreads(const Job& job) {
  const auto fastest = [&](int threads) {
    return FastestSeconds(WarpAffine({job.shape, job.degrees, threads}));
  };
  if (job.threads > 1) cv::setNumThreads(fastest(1) < fastest(job.threads) ? 1 : job.threads);
}

// The peer rounds its coordinates, so on the same job it differs in up to one pixel in 1,000.
absl::StatusOr<Contest> BesideWarpAffine(const Job& job) {
  const auto buffers = BuffersOf(job.shape);
  const auto copy = [buffers] {
    const cv::Mat& image = buffers->image;
    std::memcpy(buffers->picture.data, image.data, image.total() * image.elemSize());
  };
  Contest contest = {Ours(job), WarpAffine(job), {copy}};
  const int middle = buffers->picture.rows / 2;
  const cv::Mat band = buffers->picture.rowRange(middle - 32, middle + 32).reshape(1);
  contest.ours.run();
  const cv::Mat ours = band.clone();
  contest.peer.run();
  if (static_cast<size_t>(cv::countNonZero(ours != band)) > band.total() / 100) {
    return absl::InternalError("warpAffine drew another picture");
  }
  GivePeerItsBestThreads(job);
  return contest;
}

std::string Sides(Shape shape) { return absl::StrCat(shape.width, "x", shape.height); }
std::string Describe(Shape shape) { return absl::StrCat(Sides(shape), "x", shape.pixel_bytes); }
std::string Describe(const Job& job) {
  return absl::StrCat(Describe(job.shape), " at ", job.degrees, "°");
}
std::string Threads(int count) { return count == 1 ? "1 thread" : absl::StrCat(count, " threads"); }

void AddBesideWarpAffine(std::string work, std::string variant, const Job& job,
                         std::string summary = "") {
  Add({.work = std::move(work),
       .variant = std::move(variant),
       .peer = absl::StrCat("warpAffine ", cv::getVersionString(),
                            job.threads > 1 ? ", on 1 or 2" : ""),
       .summary = std::move(summary),
       .min_seconds = kSeconds,
       .prepare = [=] { return BesideWarpAffine(job); }});
}

void AddBesideOurselves(std::string work, const Job& job, std::string peer, const Job& plain) {
  Add({.work = std::move(work),
       .variant = Describe(job),
       .peer = std::move(peer),
       .ratio = Ratio::kTime,
       .min_seconds = kSeconds,
       .prepare = [=] {
         return Contest{Ours(job), Ours(plain)};
       }});
}

void AddFilled(Shape shape) {
  for (const int threads : {1, 2}) {
    for (const int degrees : kDegrees) {
      AddBesideWarpAffine(absl::StrCat("filled ", Describe(shape), ", ", Threads(threads)),
                          absl::StrCat(degrees, "°"), {shape, degrees, threads},
                          absl::StrCat("filled ", Sides(shape), ", ", Threads(threads)));
    }
  }
}

void AddQuarterTurns(Shape shape) {
  for (const int degrees : {0, 90, 180, 270}) {
    const Job job = {.shape = shape, .degrees = degrees, .drifts = false};
    AddBesideWarpAffine("filled at multiples of 90°", Describe(job), job);
  }
}

void AddPlanes(Shape shape) {
  for (const int degrees : kDegrees) {
    AddBesideWarpAffine(absl::StrCat(shape.planes, " planes of ", Describe(shape)),
                        absl::StrCat(degrees, "°"), {shape, degrees});
  }
}

// Only odd sides have ties at 30°, where the center is a pixel, and only even sides at 45°.
void AddTies(Shape even) {
  for (const int degrees : {30, 45}) {
    const int32_t more = degrees == 30 ? 1 : 0;
    const Shape shape = {even.width + more, even.height + more, even.pixel_bytes};
    AddBesideOurselves(absl::StrCat("filled at ", degrees, "°"),
                       {.shape = shape, .degrees = degrees, .drifts = false}, "a degree further",
                       {shape, degrees + 1});
  }
}

void AddLayersAndBorders(Shape shape) {
  constexpr std::array<std::pair<const char*, Border>, 4> kBorders = {
      {{"edge", Border::kEdge},
       {"reflect", Border::kReflect},
       {"symmetric", Border::kSymmetric},
       {"wrap", Border::kWrap}}};
  for (const int degrees : kFewDegrees) {
    AddBesideOurselves("both layers", {.shape = shape, .degrees = degrees, .both_layers = true},
                       "our filled", {shape, degrees});
    for (const auto& [name, border] : kBorders) {
      AddBesideOurselves(absl::StrCat("border ", name),
                         {.shape = shape, .degrees = degrees, .border = border}, "a constant fill",
                         {shape, degrees});
    }
  }
}

bool AddAll() {
  for (const auto& [width, height] : kSides) {
    for (const int32_t pixel_bytes : kPixelBytes) {
      const Shape shape = {width, height, pixel_bytes};
      AddFilled(shape);
      AddQuarterTurns(shape);
      if (pixel_bytes == 2 || pixel_bytes == 12) continue;
      AddLayersAndBorders(shape);
      AddTies(shape);
    }
  }
  for (const int32_t pixel_bytes : {1, 4}) {
    AddPlanes({224, 224, pixel_bytes, 3});
    AddPlanes({28, 28, pixel_bytes, 1000});
  }
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
