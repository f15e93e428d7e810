// The shear mode: drawn beside `filled` and beside Leptonica, and stepped beside being redrawn.
#include <leptonica/allheaders.h>

#include <cstring>
#include <memory>
#include <numbers>
#include <random>
#include <stdexcept>
#include <vector>

#include "absl/strings/str_cat.h"
#include "hingerot/core/sweep.h"
#include "hingerot/core/thread_pool.h"
#include "tests/bench/harness.h"

namespace hingerot::bench {
namespace {

constexpr int32_t kSides[] = {512, 1024, 4096};
// One in each quarter turn, since each has its own way in and out, from slight shears to steep.
constexpr int kDegrees[] = {32, 94, 197, 313};
constexpr int kRounds = 5;
constexpr double kSeconds = 0.07;

// Noise, and room for a picture of the same size.
struct Buffers {
  Buffers(int32_t side, int32_t pixel_bytes)
      : pixels(static_cast<size_t>(side) * side * pixel_bytes),
        out(pixels.size()),
        image{side, side, pixel_bytes, pixels} {
    std::mt19937_64 random;
    for (size_t at = 0; at < pixels.size(); at += 8) {
      const uint64_t word = random();
      std::memcpy(&pixels[at], &word, 8);
    }
  }

  std::vector<uint8_t> pixels, out;
  ImageView image;
};

// Comparisons of one size follow each other, so the last buffers are kept.
std::shared_ptr<Buffers> BuffersOf(int32_t side, int32_t pixel_bytes) {
  static std::shared_ptr<Buffers> last;
  if (!last || last->image.width != side || last->image.pixel_bytes != pixel_bytes) {
    last = std::make_shared<Buffers>(side, pixel_bytes);
  }
  return last;
}

// Draws on the image's own cells.
Runner Draw(const std::shared_ptr<Buffers>& buffers, Mode mode, int degrees, int threads = 1) {
  const Angle angle = Angle::FromDegrees(degrees);
  const PicturePlan plan =
      PlanPicture(buffers->image, {.mode = mode, .canvas = CanvasRule::kSame}, angle).value();
  const auto pool = std::make_shared<ThreadPool>(threads);
  const auto run = [=] {
    const absl::Status status =
        DrawPicture(buffers->pixels, plan, angle, buffers->out, {.pool = pool.get()});
    if (!status.ok()) throw std::runtime_error(status.ToString());
  };
  return {run, static_cast<double>(plan.layout.canvas.cells())};
}

// Its three shears in place, which allocate nothing, on the same cells. It turns clockwise.
Runner Leptonica(const ImageView& image, int degrees) {
  const std::shared_ptr<PIX> pix(pixCreate(image.width, image.height, 8 * image.pixel_bytes),
                                 [](PIX* p) { pixDestroy(&p); });
  std::memcpy(pixGetData(pix.get()), image.pixels.data(), image.pixels.size());
  const auto radians = static_cast<float>(-degrees * std::numbers::pi / 180);
  const auto run = [=] {
    const bool failed = pixRotateShearCenterIP(pix.get(), radians, L_BRING_IN_BLACK) != 0;
    if (failed) throw std::runtime_error("Leptonica failed");
  };
  return {run, 1.0 * image.width * image.height};
}

// The every-hinge frames of the next ten degrees, as deltas with their angles, from a new sweep.
Runner Steps(const std::shared_ptr<Buffers>& buffers, int degrees) {
  const Schedule schedule = {Angle::FromDegrees(degrees), Angle::FromDegrees(degrees + 10),
                             Schedule::EveryHinge{}};
  const auto play = [=] {
    const PictureOptions options = {.mode = Mode::kShear, .canvas = CanvasRule::kSame};
    Sweep sweep = Sweep::OfPictures(buffers->image, options, schedule).value();
    double frames = 0;
    while (const size_t more = sweep.Next().value().frames) frames += more;
    return frames;
  };
  return {play, play()};
}

void AddBesideFilled(int32_t side, int32_t pixel_bytes, int threads) {
  for (const int degrees : kDegrees) {
    Add({.work = absl::StrCat("shear ", side, "x", side),
         .variant = absl::StrCat(pixel_bytes, " bytes, ", degrees, "° on ", threads),
         .peer = "our filled",
         .unit = "pixel",
         .ratio = Ratio::kTime,
         .min_rounds = kRounds,
         .min_seconds = kSeconds,
         .prepare = [=] {
           const auto buffers = BuffersOf(side, pixel_bytes);
           return Contest{Draw(buffers, Mode::kShear, degrees, threads),
                          Draw(buffers, Mode::kFilled, degrees, threads)};
         }});
  }
}

// It is meant for small angles, and has one thread and no pixels of three bytes.
void AddBesideLeptonica(int32_t side, int32_t pixel_bytes) {
  for (const int degrees : {4, 19}) {
    Add({.work = absl::StrCat("shear ", side, "x", side, ", 1 thread"),
         .variant = absl::StrCat(pixel_bytes, " bytes, ", degrees, "°"),
         .peer = "Leptonica's three shears",
         .unit = "pixel",
         .min_seconds = kSeconds,
         .prepare = [=] {
           const auto buffers = BuffersOf(side, pixel_bytes);
           return Contest{Draw(buffers, Mode::kShear, degrees), Leptonica(buffers->image, degrees)};
         }});
  }
}

void AddSteps(int32_t pixel_bytes) {
  for (const int degrees : kDegrees) {
    Add({.work = absl::StrCat("every-hinge shear frames 512x512x", pixel_bytes),
         .variant = absl::StrCat("from ", degrees, "°"),
         .peer = "redrawing each",
         .unit = "frame",
         .min_rounds = kRounds,
         .min_seconds = kSeconds,
         .prepare = [=] {
           const auto buffers = BuffersOf(512, pixel_bytes);
           return Contest{Steps(buffers, degrees), {Draw(buffers, Mode::kShear, degrees).run}};
         }});
  }
}

bool AddAll() {
  for (const int32_t side : kSides) {
    for (const int32_t pixel_bytes : {1, 3, 4}) {
      for (const int threads : {1, 2}) AddBesideFilled(side, pixel_bytes, threads);
      if (pixel_bytes != 3) AddBesideLeptonica(side, pixel_bytes);
    }
  }
  for (const int32_t pixel_bytes : {1, 3, 4}) AddSteps(pixel_bytes);
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
