// Each drawing guesses in fixed point, and then repairs the few cells where a guess was wrong.
#include "hingerot/core/redraw.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/src/redraw/arguments.h"
#include "core/src/redraw/filter.h"
#include "core/src/redraw/gather/painter.h"
#include "core/src/redraw/gather/tables.h"
#include "core/src/redraw/half_turn.h"
#include "core/src/redraw/separable_map.h"
#include "core/src/redraw/shuffle/painter.h"
#include "core/src/redraw/tiles.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace redraw {
namespace {

std::optional<ptrdiff_t> SourceAt(const Input& input, int32_t layer, Cell cell) {
  if (!Contains(input.canvas, cell)) return std::nullopt;
  return input.OffsetOf(layer, cell);
}

// The pixels that land in `cell`, in row-major order. They are among the 2×2 from `first` on.
Sources PixelsLandingIn(Cell cell, Cell first, const SeparableMap& forward, const Input& image) {
  Sources sources = {};
  for (int32_t i = 0; i < 4; ++i) {
    const Cell source = {first.column + i % 2, first.row + i / 2};
    if (Contains(image.canvas, source) && forward.Exact(source) == cell) {
      sources[sources[0] ? 1 : 0] = image.OffsetOf(0, source);
    }
  }
  return sources;
}

// Two pixels in one cell are always side by side, or one above the other.
int LayerOf(Cell source, Cell image, const SeparableMap& forward) {
  const bool second =
      (source.column > 0 && forward.Exact({source.column - 1, source.row}) == image) ||
      (source.row > 0 && forward.Exact({source.column, source.row - 1}) == image);
  return second ? 1 : 0;
}

// The cells that a misplaced pixel may have been put in, or left out of.
std::vector<Cell> CellsDisturbedBy(const std::vector<Cell>& misplaced,
                                   const SeparableMap& forward) {
  std::vector<Cell> cells;
  for (const Cell source : misplaced) {
    const Cell exact = forward.Exact(source);
    const Cell guess = forward.Guess(source);
    for (int32_t row = guess.row; row <= exact.row; ++row) {
      for (int32_t column = exact.column; column <= guess.column; ++column) {
        cells.push_back({column, row});
      }
    }
  }
  return cells;
}

// The misplaced pixels, and those whose layer depends on where they are.
std::vector<Cell> WithLaterNeighbors(const std::vector<Cell>& misplaced) {
  std::vector<Cell> cells;
  for (const Cell cell : misplaced) {
    cells.insert(cells.end(), {cell, {cell.column + 1, cell.row}, {cell.column, cell.row + 1}});
  }
  return cells;
}

template <class Byte>
Raster<Byte> Packed(std::span<Byte> bytes, Canvas canvas, int32_t pixel_bytes) {
  const int64_t row_bytes = int64_t{canvas.width} * pixel_bytes;
  const int32_t layers = std::ssize(bytes) > row_bytes * canvas.height ? 2 : 1;
  return {{bytes.data(), row_bytes}, canvas, pixel_bytes, layers};
}

// Shuffles take longer to prepare, and their tiles span the most rows. Where memory sets the pace,
// they pay only for single bytes, in rows that do not compete for the same sets of the cache.
bool ShufflesPay(const Drawing& drawing) {
  const Input& input = drawing.input;
  const int32_t side = std::min(drawing.output.canvas.width, drawing.output.canvas.height);
  if (input.pixel_bytes > 2 || side < 56 * input.pixel_bytes) return false;
  return input.bytes() <= kCachedBytes ||
         (input.pixel_bytes == 1 && input.planes.row_stride % 2048 != 0);
}

std::unique_ptr<Painter> PainterOfGuesses(const Drawing& drawing, const Filter& filter) {
  std::unique_ptr<Painter> painter;
  if (filter.in_place == true) {
    painter = GatherInPlace(drawing, /*even_if_slower=*/true);
  } else if (filter.in_place == false || ShufflesPay(drawing)) {
    painter = ShuffleGuesses(drawing);
  }
  if (painter == nullptr && !filter.in_place.has_value()) {
    painter = GatherInPlace(drawing, /*even_if_slower=*/false);
  }
  return painter ? std::move(painter) : GatherGuesses(drawing);
}

absl::Status Filled(const Input& input, const Layout& layout, const Angle& angle,
                    const Output& output, const Resources& resources, Filter& filter) {
  const Rotation rotation(angle);
  const SeparableMap inverse(rotation.Inverse(), layout.canvas, layout.source);
  const auto find_sources = [&](Cell cell) {
    const Cell source = inverse.Exact(cell);
    return Sources{SourceAt(input, 0,
                            {Fold(layout.border, source.column, layout.source.width),
                             Fold(layout.border, source.row, layout.source.height)})};
  };
  const Drawing drawing = {input,   output,      layout.fill_pixel(), layout.border,
                           inverse, /*reach=*/0, find_sources};
  // So near 0° or 180°, no cell turns to more than 2^-40 pixels from the middle of a pixel.
  if (rotation.sin_fixed() == 0) return DrawRows(drawing, rotation.cos_fixed() < 0, resources);
  if (layout.pixel_bytes > kMaxPixelBytes) return DrawCells(drawing, resources);
  HINGEROT_ASSIGN_OR_RETURN(std::vector<Cell> misplaced,
                            inverse.FindMisplaced(layout.border, resources, filter));
  return DrawTiles(drawing, *PainterOfGuesses(drawing, filter), std::move(misplaced), resources);
}

absl::Status Layered(const Input& input, const Layout& layout, const Angle& angle,
                     const Output& output, const Resources& resources, Filter& filter) {
  const Rotation rotation(angle);
  const SeparableMap forward(rotation, layout.source, layout.canvas, LayerTables::kSlack);
  // The cells of this canvas are the squares between four pixels.
  Canvas squares = layout.source;
  squares.top_left = {squares.top_left.x + 1, squares.top_left.y - 1};
  const SeparableMap inverse(rotation.Inverse(), layout.canvas, squares);
  const auto find_sources = [&](Cell cell) {
    return PixelsLandingIn(cell, inverse.Guess(cell), forward, input);
  };
  const Drawing drawing = {input,   output,      layout.fill_pixel(), Border::kConstant,
                           inverse, /*reach=*/1, find_sources};
  if (layout.pixel_bytes > kMaxPixelBytes) return DrawCells(drawing, resources);
  HINGEROT_ASSIGN_OR_RETURN(const auto misplaced,
                            forward.FindMisplaced(drawing.border, resources, filter));
  return DrawTiles(drawing, *GatherLayers(drawing, forward), CellsDisturbedBy(misplaced, forward),
                   resources);
}

absl::Status Undrawn(const Input& input, const Layout& layout, const Angle& angle,
                     const Output& output, const Resources& resources, Filter& filter) {
  const SeparableMap forward(Rotation(angle), layout.source, layout.canvas);
  const auto find_sources = [&](Cell source) {
    const Cell cell = forward.Exact(source);
    return Sources{SourceAt(input, LayerOf(source, cell, forward), cell)};
  };
  const Drawing drawing = {input,   output,      layout.fill_pixel(), Border::kConstant,
                           forward, /*reach=*/0, find_sources};
  if (layout.pixel_bytes > kMaxPixelBytes) return DrawCells(drawing, resources);
  HINGEROT_ASSIGN_OR_RETURN(const auto misplaced,
                            forward.FindMisplaced(drawing.border, resources, filter));
  return DrawTiles(drawing, *GatherLayeredGuesses(drawing), WithLaterNeighbors(misplaced),
                   resources);
}

}  // namespace

absl::Status DrawFilled(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(CheckPacked(layout, image.size(), out.size(), 1, 1));
  return Filled(Packed(image, layout.source, layout.pixel_bytes), layout, angle,
                Packed(out, layout.canvas, layout.pixel_bytes), resources, filter);
}

absl::Status DrawLayers(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(CheckPacked(layout, image.size(), out.size(), 1, 2));
  return Layered(Packed(image, layout.source, layout.pixel_bytes), layout, angle,
                 Packed(out, layout.canvas, layout.pixel_bytes), resources, filter);
}

absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(CheckPacked(layout, image.size(), layers.size(), 2, 2));
  return Undrawn(Packed(layers, layout.canvas, layout.pixel_bytes), layout, angle,
                 Packed(image, layout.source, layout.pixel_bytes), resources, filter);
}

}  // namespace redraw

absl::Status DrawFilled(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources) {
  redraw::Filter filter;
  return redraw::DrawFilled(image, layout, angle, out, resources, filter);
}

absl::Status DrawLayers(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources) {
  redraw::Filter filter;
  return redraw::DrawLayers(image, layout, angle, out, resources, filter);
}

absl::Status DrawFilledPlanes(Planes<const uint8_t> images, const Layout& layout,
                              const Angle& angle, Planes<uint8_t> out, const Resources& resources) {
  const redraw::Input input = {images, layout.source, layout.pixel_bytes};
  const redraw::Output output = {out, layout.canvas, layout.pixel_bytes};
  HINGEROT_RETURN_IF_ERROR(redraw::CheckPlanes(layout, input, output));
  redraw::Filter filter;
  return redraw::Filled(input, layout, angle, output, resources, filter);
}

absl::Status DrawLayersPlanes(Planes<const uint8_t> images, const Layout& layout, int32_t layers,
                              const Angle& angle, Planes<uint8_t> out, const Resources& resources) {
  const redraw::Input input = {images, layout.source, layout.pixel_bytes};
  const redraw::Output output = {out, layout.canvas, layout.pixel_bytes, layers};
  HINGEROT_RETURN_IF_ERROR(redraw::CheckPlanes(layout, input, output));
  redraw::Filter filter;
  return redraw::Layered(input, layout, angle, output, resources, filter);
}

absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources) {
  redraw::Filter filter;
  return redraw::UndrawLayers(layers, layout, angle, image, resources, filter);
}

std::string_view SimdTarget() { return redraw::KernelTarget(); }

}  // namespace hingerot
