// Hinge tables, successors and stepping, in the core alone.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <numbers>
#include <unordered_map>

#include "absl/strings/str_cat.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/sweep.h"
#include "tests/bench/fixtures.h"
#include "tests/bench/warp_affine.h"
#include "tests/support/model.h"

namespace hingerot::bench {
namespace {

// Keeps every page of one disk that has been read, so all runs but the first find it warm.
class WarmTable final : public PageSource {
 public:
  std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int) override {
    auto& page = pages_[index];
    if (!page) page = std::make_shared<HingePage>(disk, index);
    return page;
  }

 private:
  std::unordered_map<int64_t, std::shared_ptr<const HingePage>> pages_;
};

// Algorithm 1, across about eight million hinges and back.
Runner MapSteps(int32_t radius) {
  const Disk disk{radius};
  const Angle from = Angle::FromDegrees(10);
  const Angle to = *from.Plus(Angle::FromDouble(8e6 / EstimateHinges(disk, 1)).value());
  const auto table = std::make_shared<WarmTable>();
  const auto map = std::make_shared<RotationMap>(RotationMap::Create(disk, from).value());
  const auto run = [=] {
    for (const Angle& angle : {to, from}) Check(map->TurnTo(angle, {.pages = table.get()}));
  };
  run();
  return {run, 2.0 * CountHinges(disk, from, to).value()};
}

void BuildTable(Disk disk) {
  std::vector<HingePage> pages;
  for (int64_t i = 0; i < HingePage::CountFor(disk); ++i) pages.emplace_back(disk, i);
  benchmark::DoNotOptimize(pages.data());
}

void ListAndSort(Disk disk) {
  std::vector<Hinge> hinges;
  for (int32_t p = -disk.radius; p <= disk.radius; ++p) {
    for (int32_t q = -disk.radius; q <= disk.radius; ++q) {
      const HalfPoint z = ToHalfPixels({p, q}, disk.lattice);
      for (int32_t line = 1; disk.Contains(z) && int64_t{line} * line < Norm(z); line += 2) {
        hinges.emplace_back(disk.lattice, Triple{p, q, line / 2});
        hinges.emplace_back(disk.lattice, Triple{p, q, -1 - line / 2});
      }
    }
  }
  std::sort(hinges.begin(), hinges.end());
  benchmark::DoNotOptimize(
      std::unique(hinges.begin(), hinges.end(), [](Hinge a, Hinge b) { return a <=> b == 0; }));
}

Runner Successors(int32_t radius) {
  constexpr int kCount = 1000;
  const auto run = [=] {
    for (int64_t i = 0; i < kCount; ++i) {
      benchmark::DoNotOptimize(Successor({radius}, Angle::FromDegrees(1 + 359983 * i, 1000000)));
    }
  };
  return {run, kCount};
}

// Frames of a picture, `stride` / radius radians apart, as deltas where those are smaller.
Runner SweepFrames(double stride, Route route) {
  constexpr int kSide = 1024;
  constexpr uint64_t kFrames = 24;
  const auto image = std::make_shared<std::string>(Noise(kSide, 4).pixels());
  const auto table = std::make_shared<WarmTable>();
  const double radians = stride / (kSide / std::numbers::sqrt2);
  const Schedule schedule{
      .from = Angle::FromDegrees(20),
      .pace = Schedule::Stride{Angle::FromDouble(radians * 180 / std::numbers::pi).value()},
      .limit = kFrames};
  const auto run = [=] {
    const ImageView view{
        kSide, kSide, 4, {reinterpret_cast<uint8_t*>(image->data()), image->size()}};
    Sweep sweep = Sweep::OfPictures(view, {.canvas = CanvasRule::kSame}, schedule,
                                    {.route = route, .resources = {.pages = table.get()}})
                      .value();
    while (sweep.Next().value().frames > 0) continue;
  };
  run();
  return {run, kFrames};
}

bool AddAll() {
  Add({.work = "map steps, radius 256, warm table",
       .peer = "warpAffine of 513x513",
       .unit = "frame",
       .min_seconds = 2,
       .prepare = [] {
         return Contest{MapSteps(256), WarpAffineFrames(513, 1, 1)};
       }});
  Add({.work = "map steps, radius 2560, warm table",
       .peer = "itself at radius 256",
       .unit = "step",
       .ratio = Ratio::kTime,
       .prepare = [] {
         return Contest{MapSteps(2560), MapSteps(256)};
       }});
  Add({.work = "cold table, radius 128",
       .peer = "list and std::sort",
       .min_rounds = 1,
       .prepare = [] {
         return Contest{{[] { BuildTable({128}); }}, {[] { ListAndSort({128}); }}};
       }});
  Add({.work = "successor, radius 4096", .peer = "a scan of the disk", .prepare = [] {
         return Contest{Successors(4096), {[] { model::ScanForHinges(4096, false, "17", 1); }}};
       }});
  for (const double stride : {0.003, 0.01, 0.03, 0.1, 0.3}) {
    Add({.work = absl::StrCat("stepping 1024x1024x4 by ", stride, "/radius radians"),
         .peer = "redrawing",
         .unit = "frame",
         .prepare = [=] {
           return Contest{SweepFrames(stride, Route::kStep), SweepFrames(stride, Route::kRedraw)};
         }});
  }
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
