// Pictures as the core sees them: opaque pixels on a rectangle of lattice cells.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/lattice.h"

namespace hingerot {

inline constexpr int32_t kMaxImageSide = 65535;
// The most bytes in an ordinary pixel, and in a wide one, such as the bands of a spectral image.
inline constexpr int32_t kMaxPixelBytes = 32;
inline constexpr int32_t kMaxWidePixelBytes = 4096;
inline constexpr int32_t kMaxCanvasSide = 524288;
// How far a center may lie from the top left pixel, in pixels along each axis.
inline constexpr int32_t kMaxCenterOffset = 131072;

// Someone else's pixels: top row first, left to right, with no padding.
struct ImageView {
  int32_t width = 0;
  int32_t height = 0;
  int32_t pixel_bytes = 1;
  std::span<const uint8_t> pixels;
};

// Checks sides and pixel size against the limits above.
absl::Status ValidateShape(int64_t width, int64_t height, int64_t pixel_bytes);
// Checks the shape, and that `pixels` has exactly the length it implies.
absl::Status Validate(const ImageView& image);

// The value of cells that no source pixel reaches. Only the first pixel_bytes bytes count.
using Fill = std::array<uint8_t, kMaxPixelBytes>;

// The fill of a wide pixel: all its bytes, which must outlive their use, or none for zeros.
using WideFill = std::span<const uint8_t>;

// INVALID_ARGUMENT, blaming the fill, unless it is as long as a pixel.
absl::Status ValidateFill(size_t fill_bytes, int32_t pixel_bytes);

// A center of rotation, in half pixels right of and below the middle of the top left pixel.
// Two even numbers name a pixel and two odd numbers a corner.
struct Center {
  int32_t half_column = 0;
  int32_t half_row = 0;

  // From pixels: two whole numbers, or two that end in .5, within kMaxCenterOffset.
  static absl::StatusOr<Center> FromPixels(double column, double row);
  // The middle if the sides are both odd or both even, else the pixel (width / 2, height / 2).
  static Center Default(int32_t width, int32_t height);

  friend bool operator==(Center, Center) = default;
};

// A rectangle of cells, placed about the center of rotation. An image lies on one, and so does
// each output.
struct Canvas {
  HalfPoint top_left;  // The middle of the first cell.
  int32_t width = 0;
  int32_t height = 0;

  // The cells of an image that turns about `center`.
  static constexpr Canvas Around(Center center, int32_t width, int32_t height) {
    return {{-center.half_column, center.half_row}, width, height};
  }

  constexpr Lattice lattice() const { return static_cast<Lattice>(top_left.x & 1); }
  constexpr Center center() const { return {-top_left.x, top_left.y}; }
  constexpr size_t cells() const { return static_cast<size_t>(int64_t{width} * height); }

  constexpr HalfPoint PointAt(int32_t column, int32_t row) const {
    return {top_left.x + 2 * column, top_left.y - 2 * row};
  }

  // The row-major number of the cell at `z`, a point of the same lattice, or -1 outside.
  constexpr int64_t CellAt(HalfPoint z) const {
    const auto column = static_cast<uint32_t>((z.x - top_left.x) >> 1);
    const auto row = static_cast<uint32_t>((top_left.y - z.y) >> 1);
    const bool inside =
        (column < static_cast<uint32_t>(width)) & (row < static_cast<uint32_t>(height));
    return inside ? int64_t{row} * width + column : -1;
  }

  // The least whole radius, in pixels, that covers the middle of every cell.
  int32_t Radius() const;

  friend bool operator==(Canvas, Canvas) = default;
};

// Every cell whose middle lies in the bounding box of the outline of `source`, turned by `angle`.
Canvas FitCanvas(Canvas source, const Angle& angle);

// The least canvas that contains FitCanvas(source, angle) for every angle.
Canvas FullTurnCanvas(Canvas source);

// The `same` canvas of one frame of an image with the default center: the image's own cells, or
// their mirror image through the center when cos(angle) < 0, so that a half turn loses no line.
Canvas SameCanvas(Canvas source, const Angle& angle);

// So many cells, with the center of rotation at their own default center. If that is on the other
// lattice, the center is half a pixel from it: up and left of a pixel, down and right of a corner.
Canvas SizedCanvas(Lattice lattice, int32_t width, int32_t height);

// The upright rectangle of most cells in which `filled` shows no fill, and the widest among equals.
// Its columns and rows are those nearest to the turned middle of the image. Absent if even the
// least of them shows some.
std::optional<Canvas> InnerCanvas(Canvas source, const Angle& angle);

// The same for all angles at once, symmetric about the center of rotation.
std::optional<Canvas> FullTurnInnerCanvas(Canvas source);

}  // namespace hingerot
