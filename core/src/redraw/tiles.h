// Draws a picture tile by tile, on as many threads as there are.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/src/redraw/kernels.h"
#include "core/src/redraw/separable_map.h"
#include "core/src/redraw/stage.h"
#include "hingerot/core/image.h"
#include "hingerot/core/resources.h"

namespace hingerot::redraw {

// The one or two layers of a picture, each `canvas` in size.
template <class Byte>
struct Planes {
  std::span<Byte> bytes;
  Canvas canvas;
  int32_t pixel_bytes;

  size_t stride() const { return static_cast<size_t>(canvas.width) * pixel_bytes; }
  size_t plane_bytes() const { return canvas.cells() * pixel_bytes; }
  int count() const { return bytes.size() > plane_bytes() ? 2 : 1; }
  std::span<Byte> Plane(int plane) const {
    return bytes.subspan(plane * plane_bytes(), plane_bytes());
  }
  // The cell need not be on the canvas.
  ptrdiff_t OffsetOf(int plane, Cell cell) const {
    return ((ptrdiff_t{plane} * canvas.height + cell.row) * canvas.width + cell.column) *
           pixel_bytes;
  }
  Byte* At(int plane, Cell cell) const { return &bytes[OffsetOf(plane, cell)]; }
};

// One drawing: which pixel of the input each cell of the output shows.
struct Drawing {
  Planes<const uint8_t> input;
  Planes<uint8_t> output;
  Fill fill;

  const SeparableMap& map;  // From the output to the input. Gives each tile its anchor.
  const Footprint& footprint;
  // The quick way: sets offsets[i] for layer i of the output.
  std::function<void(const Tile& band, std::span<Offsets, 2> offsets)> find_offsets;

  // The exact way, and the cells of the output at which the quick way may be wrong.
  std::function<std::array<const uint8_t*, 2>(Cell cell)> find_pixels;  // Null for the fill.
  std::vector<Cell> repairs;
};

// Fails only with CANCELLED.
absl::Status Draw(const Drawing& drawing, const Resources& resources);

}  // namespace hingerot::redraw
