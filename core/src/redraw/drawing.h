// What to draw, apart from how.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "absl/functional/function_ref.h"
#include "core/src/redraw/raster.h"
#include "core/src/redraw/separable_map.h"
#include "hingerot/core/border.h"

namespace hingerot::redraw {

// For each layer of a cell of the output, the offset of its pixel in a plane of the input, or
// nothing for the fill.
using Sources = std::array<std::optional<ptrdiff_t>, 2>;

// Which pixel of the input each cell of the output shows, in every plane.
struct Drawing {
  Input input;
  Output output;
  const uint8_t* fill;
  Border border;

  // From the output to the input. Where its guess is right, a cell needs no pixel but the guess
  // and those up to `reach` right of and below it.
  const SeparableMap& map;
  int32_t reach;

  absl::FunctionRef<Sources(Cell cell)> find_sources;  // Exact, and slow.
};

}  // namespace hingerot::redraw
