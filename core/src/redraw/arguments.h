// Checks what a caller passes to the redraw. Every failure is INVALID_ARGUMENT.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"
#include "core/src/redraw/raster.h"
#include "hingerot/core/redraw.h"

namespace hingerot::redraw {

// Checks the layout, and the lengths of an image and of a picture that has from `least_layers` to
// `most_layers` layers.
absl::Status CheckPacked(const Layout& layout, size_t image_bytes, size_t picture_bytes,
                         size_t least_layers, size_t most_layers);

// Checks the layout, and that `output` has room for a picture of each plane of `input`.
absl::Status CheckPlanes(const Layout& layout, const Input& input, const Output& output);

}  // namespace hingerot::redraw
