// What hingerot.rotate does for a small mask, without the binding. python_bench.py loads it.
#include <cstdint>
#include <memory>

#include "hingerot/core/picture.h"

extern "C" void RotateRepeatedly(const uint8_t* pixels, int side, double degrees, int times) {
  using hingerot::Angle;
  const hingerot::ImageView image{side, side, 1, {pixels, static_cast<size_t>(side) * side}};
  for (int i = 0; i < times; ++i) {
    const Angle angle = Angle::FromDouble(degrees).value();
    const hingerot::PicturePlan plan = hingerot::PlanPicture(image, {}, angle).value();
    const auto out = std::make_unique_for_overwrite<uint8_t[]>(plan.bytes());
    hingerot::DrawPicture(image.pixels, plan, angle, {out.get(), plan.bytes()}).IgnoreError();
  }
}
