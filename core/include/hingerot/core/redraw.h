// The exact redraw: a whole picture at one angle, from scratch.
//
// Each function fails only with CANCELLED, or with INVALID_ARGUMENT when a buffer has the wrong
// length, the pixel size is out of range, or a canvas is empty, on another lattice than the image,
// or more than 524,288 pixels from the center. Inputs and outputs must not overlap, and need no
// alignment. Each thread that draws uses about 90 KiB of its stack.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/border.h"
#include "hingerot/core/image.h"
#include "hingerot/core/planes.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// An image, and how its pictures are laid out.
struct Layout {
  Canvas source;  // The image's own cells, which fix the center of rotation.
  Canvas canvas;  // The cells of the output.
  int32_t pixel_bytes = 1;
  Fill fill = {};
  WideFill wide_fill = {};            // In place of `fill`, past kMaxPixelBytes.
  Border border = Border::kConstant;  // For DrawFilled alone.

  // The pixel_bytes bytes of the fill, wherever they are.
  const uint8_t* fill_pixel() const {
    static constexpr uint8_t kZeros[kMaxWidePixelBytes] = {};
    if (pixel_bytes <= kMaxPixelBytes) return fill.data();
    return wide_fill.empty() ? kZeros : wide_fill.data();
  }
};

// out(w) = image([w·e^(−iα)]), or the border where that lies outside the image.
absl::Status DrawFilled(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources = {});

// Pixel z goes to [z·e^(iα)]. Of two in one cell, the first in row-major order is on layer 1.
// `out` holds layer 1 and, if it is twice as long as a picture, layer 2 after it. Pixels that
// land outside the canvas are left out.
absl::Status DrawLayers(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources = {});

// DrawFilled and DrawLayers for any number of planes, none included, which share all the work that
// depends on the angle. `out` has as many planes as `images`, and its rows must not overlap. A
// plane of DrawLayersPlanes has `layers` × canvas.height rows, for 1 or 2 layers.
//
// Bytes between the rows of an image may be read. Those between the rows of `out` are left alone.
absl::Status DrawFilledPlanes(Planes<const uint8_t> images, const Layout& layout,
                              const Angle& angle, Planes<uint8_t> out,
                              const Resources& resources = {});
absl::Status DrawLayersPlanes(Planes<const uint8_t> images, const Layout& layout, int32_t layers,
                              const Angle& angle, Planes<uint8_t> out,
                              const Resources& resources = {});

// The inverse of DrawLayers: rebuilds the image from both of its layers. Pixels that landed
// outside the canvas come back as the fill.
absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources = {});

// The instruction set that the functions above use on this machine, such as "AVX2".
std::string_view SimdTarget();

}  // namespace hingerot
