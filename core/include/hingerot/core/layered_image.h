// The paper's Algorithm 2: a two-layer image that turns in place.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "hingerot/core/picture.h"

namespace hingerot {

// Holds each pixel of an image exactly once, in the cell that the rotation map gives it, on a
// canvas that serves a full turn. It keeps no copy of the original. Not thread-safe.
class LayeredImage {
 public:
  // Starts at any angle. `image` is not needed afterwards. Of `options`, only the center and the
  // fill count.
  static absl::StatusOr<LayeredImage> Create(const ImageView& image, const Angle& angle,
                                             const PictureOptions& options = {},
                                             const Resources& resources = {});
  LayeredImage(LayeredImage&&) noexcept;
  LayeredImage& operator=(LayeredImage&&) noexcept;
  ~LayeredImage();

  const Angle& angle() const;
  const Layout& layout() const;

  // Layer 1, then layer 2: the same bytes as DrawLayers gives at angle().
  std::span<const uint8_t> layers() const;

  // Steps through every hinge on the way to `angle`, forwards or backwards. After CANCELLED the
  // image is unspecified.
  absl::Status TurnTo(const Angle& angle, const Resources& resources = {});

 private:
  struct Parts;
  explicit LayeredImage(std::unique_ptr<Parts> parts);
  std::unique_ptr<Parts> parts_;
};

}  // namespace hingerot
