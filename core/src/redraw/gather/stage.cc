#include "core/src/redraw/gather/stage.h"

#include <algorithm>
#include <utility>

#include "core/src/redraw/footprint.h"
#include "core/src/redraw/painter.h"

namespace hingerot::redraw {
namespace {

// What a tile reads stays in a 32 KiB cache. The box around it, margins included, is less than four
// times as large at any angle, so it fits the stage.
constexpr int32_t kMaxTileBytes = 16 << 10;
static_assert(4 * kMaxTileBytes <= sizeof(Scratch::stage));

// Rows that are read alike share the tests for edges, and give a branch a pattern to learn.
constexpr int32_t kRowsPerSlab = 8;

// A square, or half of one. With many planes it is one band, whose offsets then serve them all.
Size TileSize(const Drawing& drawing) {
  const Input& input = drawing.input;
  int32_t most_cells = kMaxTileBytes / (input.layers * input.pixel_bytes);
  if (input.planes.count > 1) most_cells = std::min(most_cells, kBandCells);
  Size most = {128, 128};
  while (most.width * most.height > most_cells) {
    (most.height == most.width ? most.height : most.width) /= 2;
  }
  const Canvas canvas = drawing.output.canvas;
  return {EvenPart(canvas.width, most.width, kColumnGroup),
          EvenPart(canvas.height, most.height, 1)};
}

}  // namespace

StagePlan::StagePlan(const Drawing& drawing)
    : input(drawing.input.canvas), pixel_bytes(drawing.input.pixel_bytes), tile(TileSize(drawing)) {
  Footprint footprint(drawing, tile, kRowsPerSlab);
  slabs = std::move(footprint.slabs);
  corner = footprint.box.first;
  stride = RoundUp(footprint.box.width * pixel_bytes, kChunkBytes) + kChunkBytes;
  layer_bytes = footprint.box.height * stride;
}

}  // namespace hingerot::redraw
