#include "hingerot/core/image.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// The four corners of the cells' outline.
std::array<HalfPoint, 4> Outline(Canvas canvas) {
  const int32_t left = canvas.top_left.x - 1;
  const int32_t top = canvas.top_left.y + 1;
  const int32_t right = left + 2 * canvas.width;
  const int32_t bottom = top - 2 * canvas.height;
  return {{{left, top}, {right, top}, {left, bottom}, {right, bottom}}};
}

// The cells whose middles lie at most so many half pixels from the center on each side.
Canvas CellsWithin(Lattice lattice, int32_t left, int32_t right, int32_t down, int32_t up) {
  const auto last = [&](int32_t reach) { return reach - ((reach - Parity(lattice)) & 1); };
  return {
      {-last(left), last(up)}, (last(left) + last(right)) / 2 + 1, (last(down) + last(up)) / 2 + 1};
}

}  // namespace

absl::Status ValidateShape(int64_t width, int64_t height, int64_t pixel_bytes) {
  if (width < 1 || height < 1 || pixel_bytes < 1) {
    return absl::InvalidArgumentError(absl::StrCat("the image is empty: ", width, "x", height,
                                                   " pixels of ", pixel_bytes, " bytes"));
  }
  if (width > kMaxImageSide || height > kMaxImageSide) {
    return absl::OutOfRangeError(absl::StrCat("the image is ", width, "x", height,
                                              ", past the limit on a side of ", kMaxImageSide));
  }
  if (pixel_bytes > kMaxWidePixelBytes) {
    return absl::OutOfRangeError(absl::StrCat("a pixel has ", pixel_bytes,
                                              " bytes, past the limit of ", kMaxWidePixelBytes));
  }
  return absl::OkStatus();
}

absl::Status Validate(const ImageView& image) {
  HINGEROT_RETURN_IF_ERROR(ValidateShape(image.width, image.height, image.pixel_bytes));
  const auto expected =
      static_cast<size_t>(int64_t{image.width} * image.height * image.pixel_bytes);
  if (image.pixels.size() == expected) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the pixel buffer has ", image.pixels.size(), " bytes, but ", image.width, "x",
                   image.height, " pixels of ", image.pixel_bytes, " bytes need ", expected));
}

absl::Status ValidateFill(size_t fill_bytes, int32_t pixel_bytes) {
  if (fill_bytes == static_cast<size_t>(pixel_bytes)) return absl::OkStatus();
  return InField("fill", absl::InvalidArgumentError(absl::StrCat(
                             "it has ", fill_bytes, " bytes, but a pixel has ", pixel_bytes)));
}

absl::StatusOr<Center> Center::FromPixels(double column, double row) {
  const auto name = [&] { return absl::StrFormat("the center %.16g,%.16g", column, row); };
  if (std::abs(column) > kMaxCenterOffset || std::abs(row) > kMaxCenterOffset) {
    return absl::OutOfRangeError(absl::StrCat(name(), " is past the limit of ", kMaxCenterOffset));
  }
  const double fraction = std::abs(std::fmod(column, 1));
  if ((fraction != 0 && fraction != 0.5) || fraction != std::abs(std::fmod(row, 1))) {
    return absl::InvalidArgumentError(absl::StrCat(
        name(), " is neither a pixel (two whole numbers) nor a corner (two that end in .5)"));
  }
  return Center{static_cast<int32_t>(2 * column), static_cast<int32_t>(2 * row)};
}

Center Center::Default(int32_t width, int32_t height) {
  if (width % 2 == height % 2) return {width - 1, height - 1};
  return {width / 2 * 2, height / 2 * 2};
}

int32_t Canvas::Radius() const {
  const HalfPoint last = PointAt(width - 1, height - 1);
  return CoveringRadius(Norm({std::max(std::abs(top_left.x), std::abs(last.x)),
                              std::max(std::abs(top_left.y), std::abs(last.y))}));
}

Canvas FitCanvas(Canvas source, const Angle& angle) {
  const Rotation rotation(angle);
  int32_t left = INT32_MIN, right = INT32_MIN, down = INT32_MIN, up = INT32_MIN;
  for (const HalfPoint z : Outline(source)) {
    right = std::max(right, rotation.FloorX(z));
    up = std::max(up, rotation.FloorY(z));
    left = std::max(left, rotation.FloorX({-z.x, -z.y}));
    down = std::max(down, rotation.FloorY({-z.x, -z.y}));
  }
  return CellsWithin(source.lattice(), left, right, down, up);
}

Canvas FullTurnCanvas(Canvas source) {
  int64_t norm = 0;
  for (const HalfPoint z : Outline(source)) norm = std::max(norm, Norm(z));
  const auto reach = static_cast<int32_t>(FloorSqrt(norm));
  return CellsWithin(source.lattice(), reach, reach, reach, reach);
}

Canvas SameCanvas(Canvas source, const Angle& angle) {
  if (Rotation(angle).CompareX({1, 0}, 0) >= 0) return source;
  const HalfPoint last = source.PointAt(source.width - 1, source.height - 1);
  return {{-last.x, -last.y}, source.width, source.height};
}

Canvas SizedCanvas(Lattice lattice, int32_t width, int32_t height) {
  const Center own = Center::Default(width, height);
  const int32_t shift = (own.half_column & 1) - Parity(lattice);
  return Canvas::Around({own.half_column + shift, own.half_row + shift}, width, height);
}

}  // namespace hingerot
