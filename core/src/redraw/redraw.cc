// Each drawing guesses in fixed point, and then repairs the few cells where a guess was wrong.
#include "hingerot/core/redraw.h"

#include <array>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/src/redraw/filter.h"
#include "core/src/redraw/half_turn.h"
#include "core/src/redraw/kernels.h"
#include "core/src/redraw/separable_map.h"
#include "core/src/redraw/stage.h"
#include "core/src/redraw/tables.h"
#include "core/src/redraw/tiles.h"
#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace redraw {
namespace {

using Pixels = std::array<const uint8_t*, 2>;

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

absl::Status CheckLength(const char* name, size_t length, size_t plane_bytes, size_t least_planes,
                         size_t most_planes) {
  const size_t least = least_planes * plane_bytes;
  const size_t most = most_planes * plane_bytes;
  if (length == least || length == most) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the ", name, " has ", length,
                                                 " bytes, but needs ", least,
                                                 least == most ? "" : absl::StrCat(" or ", most)));
}

// The picture on the canvas has from `least_planes` to `most_planes` layers.
absl::Status Check(const Layout& layout, size_t image_bytes, size_t picture_bytes,
                   size_t least_planes, size_t most_planes) {
  HINGEROT_RETURN_IF_ERROR(CheckCanvas("image", layout.source));
  HINGEROT_RETURN_IF_ERROR(CheckCanvas("canvas", layout.canvas));
  if (layout.source.lattice() != layout.canvas.lattice()) {
    return absl::InvalidArgumentError("the image and the canvas are on different lattices");
  }
  const int32_t size = layout.pixel_bytes;
  if (size < 1 || size > kMaxPixelBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("a pixel has ", size, " bytes, but must have 1 to ", kMaxPixelBytes));
  }
  HINGEROT_RETURN_IF_ERROR(CheckLength("image", image_bytes, layout.source.cells() * size, 1, 1));
  return CheckLength("turned picture", picture_bytes, layout.canvas.cells() * size, least_planes,
                     most_planes);
}

const uint8_t* PixelOrNull(const Planes<const uint8_t>& input, int plane, Cell cell) {
  return Contains(input.canvas, cell) ? input.At(plane, cell) : nullptr;
}

// The pixels that land in `cell`, in row-major order. They are among the 2×2 from `first` on.
Pixels PixelsLandingIn(Cell cell, Cell first, const SeparableMap& forward,
                       const Planes<const uint8_t>& image) {
  Pixels pixels = {};
  for (int32_t i = 0; i < 4; ++i) {
    const Cell source = {first.column + i % 2, first.row + i / 2};
    if (Contains(image.canvas, source) && forward.Exact(source) == cell) {
      pixels[pixels[0] != nullptr ? 1 : 0] = image.At(0, source);
    }
  }
  return pixels;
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

}  // namespace

absl::Status DrawFilled(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(Check(layout, image.size(), out.size(), 1, 1));
  if (angle.IsDegrees() && angle.Quadrant() % 2 == 0 && angle.pythagorean()) {
    return DrawRows(image, layout, /*reversed=*/angle.Quadrant() == 2, out, resources);
  }
  const Planes<const uint8_t> input = {image, layout.source, layout.pixel_bytes};
  const SeparableMap inverse(Rotation(-angle), layout.canvas, layout.source);
  const Footprint footprint(inverse, layout.pixel_bytes, input.count(), /*reach=*/0);
  const GuessTables guesses(inverse, footprint);
  HINGEROT_ASSIGN_OR_RETURN(std::vector<Cell> misplaced, inverse.FindMisplaced(resources, filter));
  const auto find_offsets = [&](const Tile& band, std::span<Offsets, 2> offsets) {
    FindGuesses(guesses, footprint, band, offsets[0]);
  };
  const auto find_pixels = [&](Cell cell) {
    return Pixels{PixelOrNull(input, 0, inverse.Exact(cell))};
  };
  return Draw({input,
               {out, layout.canvas, layout.pixel_bytes},
               layout.fill,
               inverse,
               footprint,
               find_offsets,
               find_pixels,
               std::move(misplaced)},
              resources);
}

absl::Status DrawLayers(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(Check(layout, image.size(), out.size(), 1, 2));
  const Planes<const uint8_t> input = {image, layout.source, layout.pixel_bytes};
  const SeparableMap forward(Rotation(angle), layout.source, layout.canvas, LayerTables::kSlack);
  // The cells of this canvas are the squares between four pixels.
  Canvas squares = layout.source;
  squares.top_left = {squares.top_left.x + 1, squares.top_left.y - 1};
  const SeparableMap inverse(Rotation(-angle), layout.canvas, squares);
  const Footprint footprint(inverse, layout.pixel_bytes, input.count(), /*reach=*/1);
  const GuessTables guesses(inverse, footprint);
  const LayerTables layers(inverse, forward);
  HINGEROT_ASSIGN_OR_RETURN(const auto misplaced, forward.FindMisplaced(resources, filter));
  const auto find_offsets = [&](const Tile& band, std::span<Offsets, 2> offsets) {
    FindLayers(guesses, layers, footprint, band, offsets[0], offsets[1]);
  };
  const auto find_pixels = [&](Cell cell) {
    return PixelsLandingIn(cell, inverse.Guess(cell), forward, input);
  };
  return Draw({input,
               {out, layout.canvas, layout.pixel_bytes},
               layout.fill,
               inverse,
               footprint,
               find_offsets,
               find_pixels,
               CellsDisturbedBy(misplaced, forward)},
              resources);
}

absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources, Filter& filter) {
  HINGEROT_RETURN_IF_ERROR(Check(layout, image.size(), layers.size(), 2, 2));
  const Planes<const uint8_t> input = {layers, layout.canvas, layout.pixel_bytes};
  const SeparableMap forward(Rotation(angle), layout.source, layout.canvas);
  const Footprint footprint(forward, layout.pixel_bytes, input.count(), /*reach=*/0);
  const GuessTables guesses(forward, footprint);
  HINGEROT_ASSIGN_OR_RETURN(const auto misplaced, forward.FindMisplaced(resources, filter));
  const auto find_offsets = [&](const Tile& band, std::span<Offsets, 2> offsets) {
    FindLayeredGuesses(guesses, footprint, band, offsets[0]);
  };
  const auto find_pixels = [&](Cell source) {
    const Cell cell = forward.Exact(source);
    return Pixels{PixelOrNull(input, LayerOf(source, cell, forward), cell)};
  };
  return Draw({input,
               {image, layout.source, layout.pixel_bytes},
               layout.fill,
               forward,
               footprint,
               find_offsets,
               find_pixels,
               WithLaterNeighbors(misplaced)},
              resources);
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

absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources) {
  redraw::Filter filter;
  return redraw::UndrawLayers(layers, layout, angle, image, resources, filter);
}

std::string_view SimdTarget() { return redraw::KernelTarget(); }

}  // namespace hingerot
