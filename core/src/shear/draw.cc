#include <cstring>

#include "hingerot/core/shear.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {

absl::Status DrawShearPlanes(Planes<const uint8_t> images, const Layout& layout, const Angle& angle,
                             Planes<uint8_t> out, const Resources& resources) {
  const ShearMap inverse = ShearMap::Of(angle).Inverse();
  const Canvas source = layout.source, canvas = layout.canvas;
  const ptrdiff_t size = layout.pixel_bytes;
  return ParallelFor(resources, images.count * canvas.height, [&](int64_t task) {
    const int64_t plane = task / canvas.height;
    const auto row = static_cast<int32_t>(task % canvas.height);
    for (int32_t column = 0; column < canvas.width; ++column) {
      const int64_t pixel = source.CellAt(inverse.Map(canvas.PointAt(column, row)));
      const uint8_t* value =
          pixel < 0 ? layout.fill_pixel()
                    : images.Row(plane, pixel / source.width) + pixel % source.width * size;
      std::memcpy(out.Row(plane, row) + column * size, value, size);
    }
  });
}

}  // namespace hingerot
