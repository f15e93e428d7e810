#include "core/src/redraw/arguments.h"

#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::redraw {
namespace {

absl::Status CheckCanvas(const char* name, Canvas canvas) {
  if (canvas.width < 1 || canvas.height < 1) {
    return absl::InvalidArgumentError(absl::StrCat("the ", name, " is ", canvas.width, "x",
                                                   canvas.height, ", so it has no cells"));
  }
  const int64_t left = canvas.top_left.x;
  const int64_t top = canvas.top_left.y;
  if (left < -kMaxCoordinate || left + 2 * int64_t{canvas.width} > kMaxCoordinate ||
      top > kMaxCoordinate || top - 2 * int64_t{canvas.height} < -kMaxCoordinate) {
    return absl::InvalidArgumentError(absl::StrCat("the ", name, " reaches more than ",
                                                   kMaxCoordinate / 2, " pixels from the center"));
  }
  if ((left ^ top) & 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("the center of the ", name, " is neither a pixel nor a corner"));
  }
  return absl::OkStatus();
}

absl::Status CheckLayout(const Layout& layout) {
  HINGEROT_RETURN_IF_ERROR(CheckCanvas("image", layout.source));
  HINGEROT_RETURN_IF_ERROR(CheckCanvas("canvas", layout.canvas));
  if (layout.source.lattice() != layout.canvas.lattice()) {
    return absl::InvalidArgumentError("the image and the canvas are on different lattices");
  }
  const int32_t size = layout.pixel_bytes;
  if (size < 1 || size > kMaxWidePixelBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("a pixel has ", size, " bytes, but must have 1 to ", kMaxWidePixelBytes));
  }
  if (size <= kMaxPixelBytes || layout.wide_fill.empty()) return absl::OkStatus();
  return ValidateFill(layout.wide_fill.size(), size);
}

absl::Status CheckLength(const char* name, size_t length, size_t least, size_t most) {
  if (length == least || length == most) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the ", name, " has ", length,
                                                 " bytes, but needs ", least,
                                                 least == most ? "" : absl::StrCat(" or ", most)));
}

}  // namespace

absl::Status CheckPacked(const Layout& layout, size_t image_bytes, size_t picture_bytes,
                         size_t least_layers, size_t most_layers) {
  HINGEROT_RETURN_IF_ERROR(CheckLayout(layout));
  const size_t image = layout.source.cells() * layout.pixel_bytes;
  const size_t layer = layout.canvas.cells() * layout.pixel_bytes;
  HINGEROT_RETURN_IF_ERROR(CheckLength("image", image_bytes, image, image));
  return CheckLength("turned picture", picture_bytes, least_layers * layer, most_layers * layer);
}

absl::Status CheckPlanes(const Layout& layout, const Input& input, const Output& output) {
  HINGEROT_RETURN_IF_ERROR(CheckLayout(layout));
  if (output.layers < 1 || output.layers > 2) {
    return absl::InvalidArgumentError(
        absl::StrCat("a picture has 1 or 2 layers, not ", output.layers));
  }
  const int64_t count = input.planes.count;
  if (count < 0) {
    return absl::InvalidArgumentError(absl::StrCat("there cannot be ", count, " planes"));
  }
  if (count != output.planes.count) {
    return absl::InvalidArgumentError(
        absl::StrCat("the input has ", count, " planes, but the output has ", output.planes.count));
  }
  const ptrdiff_t apart = std::abs(output.planes.row_stride);
  if (count > 0 && output.canvas.height * output.layers > 1 && apart < output.row_bytes()) {
    return absl::InvalidArgumentError(absl::StrCat("the rows of the output have ",
                                                   output.row_bytes(), " bytes, but are only ",
                                                   apart, " apart"));
  }
  return absl::OkStatus();
}

}  // namespace hingerot::redraw
