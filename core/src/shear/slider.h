// Draws one tile of a shear picture with small pixels, through two small buffers.
//
// The pixels that it shows are copied to a stage, upright as the shears see them. The row shears
// then cost nothing: they only say where each row starts. The column shear takes the stage to the
// second buffer, which is copied to the canvas. Any quarter turns are part of the two copies.
#pragma once

#include <cstdint>
#include <vector>

#include "core/src/redraw/painter.h"
#include "core/src/shear/kernels.h"
#include "core/src/shear/lines.h"

namespace hingerot::shear {

class Slider final : public redraw::Painter {
 public:
  // Requires: pixels of at most kMaxSlidBytes, and `drawing` outlives this.
  Slider(const redraw::Drawing& drawing, ShearMap map);

  redraw::Size tile_size() const override { return tile_size_; }
  void Paint(const redraw::Stroke& stroke) const override;

 private:
  struct Tile;
  // How a tile shares out the scratch, in bytes.
  struct Room {
    int32_t result, result_stride, stage, end;
  };

  void ChooseTileSize();
  Room RoomFor(redraw::Size tile) const;
  void Load(const Tile& tile, const redraw::Stroke& stroke, const uint8_t** rows) const;
  void Slide(const Tile& tile, const redraw::Stroke& stroke, const uint8_t* const* rows) const;
  void Store(const Tile& tile, const redraw::Stroke& stroke) const;

  const redraw::Drawing& drawing_;
  const int32_t size_;  // Of a pixel.
  int quarters_after_;
  Pane source_;  // Its offsets count bytes.
  Shifts t_, s_;
  redraw::Size tile_size_;
  Room room_;
  int32_t group_;  // So many rows of the stage are copied together.
  // For each byte of each column u from first_column_ on, −s(u) modulo 256.
  int32_t first_column_;
  std::vector<uint8_t> depths_;
};

}  // namespace hingerot::shear
