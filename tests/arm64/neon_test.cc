#include <gtest/gtest.h>

#include "hingerot/core/redraw.h"

// Otherwise the other tests would pass on the portable code alone.
TEST(Arm64, TheKernelsUseVectors) {
  const std::string_view target = hingerot::SimdTarget();
  EXPECT_TRUE(target.starts_with("NEON") || target.starts_with("SVE")) << target;
}
