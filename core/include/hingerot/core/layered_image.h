// The paper's Algorithm 2: a two-layer image that turns in place.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/picture.h"

namespace hingerot {

// Holds each pixel of an image exactly once, in the cell that the rotation map gives it, on a
// canvas that serves a full turn. It keeps no copy of the original. Not thread-safe.
class LayeredImage {
 public:
  // Starts at any angle. `image` is not needed afterwards. Of `options`, only the center and the
  // fill count. OUT_OF_RANGE if the image reaches beyond kMaxRadius from its center, or if
  // a pixel has more than kMaxPixelBytes.
  static absl::StatusOr<LayeredImage> Create(const ImageView& image, const Angle& angle,
                                             const PictureOptions& options = {},
                                             const Resources& resources = {});

  const Angle& angle() const { return angle_; }
  const Layout& layout() const { return layout_; }

  // Layer 1, then layer 2: the same bytes as DrawLayers gives at angle().
  std::span<const uint8_t> layers() const { return values_; }

  // Steps through every hinge on the way to `angle`, forwards or backwards. After CANCELLED the
  // image is unspecified.
  absl::Status TurnTo(const Angle& angle, const Resources& resources = {});

 private:
  class Mover;
  LayeredImage(const Layout& layout, const Angle& angle);

  Layout layout_;
  Angle angle_;
  std::vector<uint8_t> values_;
  std::vector<uint8_t> tags_;  // One for each place of each layer.
};

}  // namespace hingerot
