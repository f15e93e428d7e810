// Draws a picture tile by tile, on as many threads as there are.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/src/redraw/gather/offsets.h"
#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/separable_map.h"
#include "hingerot/core/image.h"
#include "hingerot/core/resources.h"

namespace hingerot::redraw {

// For each layer of a cell of the output, the offset of its pixel in a plane of the input, or
// nothing for the fill.
using Sources = std::array<std::optional<ptrdiff_t>, 2>;

// One drawing: which pixel of the input each cell of the output shows.
struct Drawing {
  Input input;
  Output output;
  const uint8_t* fill;
  Border border;
  std::function<Sources(Cell cell)> find_sources;  // The exact way.
};

// The quick way, for pixels of at most kMaxPixelBytes.
struct Tiling {
  const SeparableMap& map;  // From the output to the input. Gives each tile its anchor.
  const Footprint& footprint;
  // Sets offsets[i] for layer i of the output.
  std::function<void(const Tile& band, std::span<Offsets, 2> offsets)> find_offsets;
  std::vector<Cell> repairs;  // The cells of the output at which that may be wrong.
};

// Both fail only with CANCELLED.
absl::Status DrawByTiles(const Drawing& drawing, const Tiling& tiling, const Resources& resources);
absl::Status DrawByCells(const Drawing& drawing, const Resources& resources);

}  // namespace hingerot::redraw
