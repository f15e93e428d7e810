// Draws a shear picture on the tiles and threads of the redraw.
#include "core/src/redraw/arguments.h"
#include "core/src/redraw/tiles.h"
#include "core/src/shear/picker.h"
#include "core/src/shear/slider.h"
#include "hingerot/core/shear.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {

absl::Status DrawShearPlanes(Planes<const uint8_t> images, const Layout& layout, const Angle& angle,
                             Planes<uint8_t> out, const Resources& resources) {
  const ShearMap map = ShearMap::Of(angle);
  if (map.s.numerator() == 0) {
    Layout unbordered = layout;
    unbordered.border = Border::kConstant;
    const Angle quarters = Angle().PlusQuarterTurns(map.quarters_before + map.quarters_after);
    return DrawFilledPlanes(images, unbordered, quarters, out, resources);
  }
  const redraw::Input input = {images, layout.source, layout.pixel_bytes};
  const redraw::Output output = {out, layout.canvas, layout.pixel_bytes};
  HINGEROT_RETURN_IF_ERROR(redraw::CheckPlanes(layout, input, output));

  // A cell's pixel is at most √5/2 from its true source, and so is one of the 3×3 about the nearest
  // pixel. Guessing the top left of those tells which tiles are all fill, and what to prefetch.
  Canvas moved = layout.source;
  moved.top_left = moved.PointAt(1, 1);
  const redraw::SeparableMap guesses(Rotation(angle).Inverse(), layout.canvas, moved);
  const auto find_sources = [&, inverse = map.Inverse()](redraw::Cell cell) -> redraw::Sources {
    const redraw::Cell pixel =
        redraw::CellOf(layout.source, inverse.Map(layout.canvas.PointAt(cell.column, cell.row)));
    if (!Contains(layout.source, pixel)) return {};
    return {input.OffsetOf(0, pixel)};
  };
  const redraw::Drawing drawing = {input,   output,      layout.fill_pixel(), Border::kConstant,
                                   guesses, /*reach=*/2, find_sources};
  if (layout.pixel_bytes > kMaxPixelBytes) return DrawCells(drawing, resources);
  if (layout.pixel_bytes > shear::kMaxSlidBytes) {
    return DrawTiles(drawing, shear::Picker(drawing, map), /*repairs=*/{}, resources);
  }
  return DrawTiles(drawing, shear::Slider(drawing, map), /*repairs=*/{}, resources);
}

}  // namespace hingerot
