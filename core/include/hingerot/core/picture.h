// One rotated picture. Start here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/image.h"
#include "hingerot/core/planes.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/resources.h"

namespace hingerot {

enum class Mode : uint8_t {
  kFilled,  // Each cell takes the nearest source pixel. No gaps.
  kLayers,  // Each pixel goes to the nearest cell, which can hold two. Loses nothing.
  kShear,   // Three shears put each pixel in a cell of its own. The opposite angle undoes them.
};

enum class CanvasRule : uint8_t {
  kFit,    // Holds the whole turned image.
  kSame,   // The image's own cells.
  kInner,  // The largest upright rectangle that shows no fill. In kFilled mode only.
};

struct Size {
  int32_t width = 0;
  int32_t height = 0;
  friend bool operator==(Size, Size) = default;
};

struct PictureOptions {
  Mode mode = Mode::kFilled;
  CanvasRule canvas = CanvasRule::kFit;
  std::optional<Center> center = std::nullopt;  // Default: Center::Default.
  Fill fill = {};
  bool second_layer = false;  // In kLayers mode, follow layer 1 with layer 2.
  // A canvas of just so many cells, in place of kFit. See SizedCanvas.
  std::optional<Size> size = std::nullopt;
  Border border = Border::kConstant;  // Any other needs kFilled mode.
  WideFill wide_fill = {};            // In place of `fill`, past kMaxPixelBytes.
};

// The shape of an output, known before anything is allocated.
struct PicturePlan {
  Layout layout;
  Mode mode = Mode::kFilled;
  int32_t layers = 1;

  size_t bytes() const { return layout.canvas.cells() * layers * layout.pixel_bytes; }
};

// Plans the picture of `image` at one angle or, given none, on a canvas that serves every angle.
// It reads the image's shape but not its pixels, which may be absent.
absl::StatusOr<PicturePlan> PlanPicture(const ImageView& image, const PictureOptions& options,
                                        const std::optional<Angle>& angle);

// Draws a planned picture into `out`, which has plan.bytes() bytes.
absl::Status DrawPicture(std::span<const uint8_t> image, const PicturePlan& plan,
                         const Angle& angle, std::span<uint8_t> out,
                         const Resources& resources = {});

// Draws the same picture of each of many images, working out the map only once. Each plane of `out`
// has plan.layers times the canvas's rows. The two counts must be equal, and may be 0.
absl::Status DrawPlanes(Planes<const uint8_t> images, const PicturePlan& plan, const Angle& angle,
                        Planes<uint8_t> out, const Resources& resources = {});

struct Picture {
  Canvas canvas;
  std::vector<uint8_t> pixels;
};

// Plans, allocates and draws. A size, or a far center in kShear mode, can make a vast picture of a
// small image, and then this throws std::bad_alloc. To set a limit of your own, plan first.
absl::StatusOr<Picture> Rotate(const ImageView& image, const Angle& angle,
                               const PictureOptions& options = {}, const Resources& resources = {});

}  // namespace hingerot
