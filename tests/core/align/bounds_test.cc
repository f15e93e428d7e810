#include "core/src/align/bounds.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "tests/core/align/pictures.h"

namespace hingerot::align {
namespace {

// The curve comes from stepping through every hinge, which shares no arithmetic with the bounds.
TEST(BoundSectors, EncloseTheBestScoreOfEverySector) {
  int finite = 0;
  for (unsigned seed = 0; seed < 150; ++seed) {
    RandomSearch search(seed, seed % 10 == 0 ? 100'000 : 20 + seed * seed);
    const ImageView fixed = search.pair.fixed(), turned = search.pair.turned();
    AlignOptions& options = search.options;
    options.curve = true;
    const AlignResult full = Align(fixed, turned, options).value();
    if (full.peaks.empty()) continue;
    const Range range = Range::Create(options.from, options.to).value();
    const Resources resources;
    const Patches patches = CutPatches(fixed, turned, options, full.plan, resources).value();
    Monitor monitor(HUGE_VAL, absl::OkStatus(), options, resources);
    const std::vector<Bounds> bounds = BoundSectors(patches, range, options, monitor).value();
    // From a loss to a score. The factor is a power of two or −1, so it is exact.
    const double factor =
        options.score == Score::kCorrelation ? -1 : std::ldexp(1, 2 * patches.exponent);
    for (int32_t i = 0; i < std::ssize(bounds); ++i) {
      ASSERT_LE(bounds[i].low, full.curve[i] / factor) << "seed " << seed << ", sector " << i;
      ASSERT_GE(bounds[i].high, full.curve[i] / factor) << "seed " << seed << ", sector " << i;
      finite += bounds[i].high < HUGE_VAL;
    }
  }
  EXPECT_GT(finite, 80 * kAlignSectors);
}

}  // namespace
}  // namespace hingerot::align
