// Sweep::Info::memory_bytes, on which a server admits calls, against what a sweep really holds.
#include <gtest/gtest.h>

#include <functional>

#include "hingerot/core/thread_pool.h"
#include "tests/core/sweep/play.h"
#include "tests/support/heap_meter.h"

namespace hingerot {
namespace {

// Each takes another way through the engine. The bursts at 30° give the largest single deltas.
const std::pair<Schedule, SweepOptions> kRuns[] = {
    {{A("31")}, {}},
    {{.pace = Frames{3}}, {.key_frames_only = true}},
    {{.from = A("10"), .pace = Stride{A("0.02")}, .limit = 3}, {.route = Route::kRedraw}},
    {{.from = A("29.9"), .pace = Stride{A("0.08")}, .limit = 3}, {.route = Route::kStep}},
    {{A("29.99"), A("30.01"), EveryHinge{true}}, {}},
    {{A("44.99"), A("45.01"), EveryHinge{}}, {}}};

void ExpectHonest(const std::function<Sweep()>& make) {
  const testing::HeapMeter meter;
  Sweep sweep = make();
  std::shared_ptr<const void> sending;  // As a server holds a key frame while it makes the next.
  for (Batch batch; (batch = sweep.Next().value()).frames > 0;) sending = batch.owner;
  const size_t peak = meter.peak_bytes();
  EXPECT_LE(peak, sweep.info().memory_bytes);
  // Too high a figure would turn away calls that fit.
  EXPECT_LE(sweep.info().memory_bytes, 5 * peak + (size_t{4} << 20));
}

TEST(SweepMemory, CoversPicturesInEveryMode) {
  Chooser choose(1);
  ThreadPool pool(2);
  const PictureOptions kinds[] = {{},
                                  {.border = Border::kReflect},
                                  {.mode = Mode::kLayers, .second_layer = true},
                                  {.mode = Mode::kShear}};
  for (const auto& [side, pixel_bytes] : {std::pair{501, 8}, {41, 2000}}) {
    const Bytes pixels = choose.Bytes(static_cast<size_t>(side) * side * pixel_bytes);
    const ImageView image = {side, side, pixel_bytes, pixels};
    for (const PictureOptions& kind : kinds) {
      for (const auto& run : kRuns) {
        SCOPED_TRACE(::testing::Message()
                     << "side " << side << ", kind " << &kind - kinds << ", run " << &run - kRuns);
        SweepOptions options = run.second;
        options.resources.pool = &pool;
        ExpectHonest([&] { return Sweep::OfPictures(image, kind, run.first, options).value(); });
      }
    }
  }
}

TEST(SweepMemory, CoversMaps) {
  for (const auto& run : kRuns) {
    SCOPED_TRACE(&run - kRuns);
    ExpectHonest([&] { return Sweep::OfMaps({600}, run.first, run.second).value(); });
  }
}

}  // namespace
}  // namespace hingerot
