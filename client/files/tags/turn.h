#pragma once

#include <functional>
#include <utility>

#include "absl/status/statusor.h"

namespace hingerot::files {

// A turn, as the service reported it.
struct Turn {
  double degrees = 0;  // Counter-clockwise, from 0 to 360.
  double column = 0;   // The center on the canvas, from the middle of its top left pixel.
  double row = 0;
  // The width and height of the canvas for a page of another size. Only OME-TIFF asks, since its
  // first page describes them all.
  std::function<absl::StatusOr<std::pair<int, int>>(int width, int height)> canvas_for = {};

  bool swaps_axes() const { return degrees == 90 || degrees == 270; }
  bool keeps_grid() const { return swaps_axes() || degrees == 0 || degrees == 180; }
};

inline constexpr char kOblongPixelsNote[] =
    "the pixels are not square, so the turned picture will look sheared";

}  // namespace hingerot::files
