// Draws one tile of a shear picture with large pixels, by following each cell back to its pixel.
#pragma once

#include "core/src/redraw/painter.h"
#include "core/src/shear/lines.h"

namespace hingerot::shear {

class Picker final : public redraw::Painter {
 public:
  // Requires: pixels of 8 to kMaxPixelBytes bytes, and `drawing` outlives this.
  Picker(const redraw::Drawing& drawing, const ShearMap& map);

  redraw::Size tile_size() const override;
  void Paint(const redraw::Stroke& stroke) const override;

 private:
  const redraw::Drawing& drawing_;
  int quarters_after_;
  Pane source_;  // Its offsets count bytes.
  Shifts t_, s_;
};

}  // namespace hingerot::shear
