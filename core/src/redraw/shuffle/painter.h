// A painter that moves 16 bytes of small pixels with three byte shuffles, and no load for each.
//
// Take the side of the tile whose lines run more down the input than across it. Each row of the
// input is shifted, so that such a line runs straight down, and the rows are transposed onto the
// stage. A line's pixels then all lie in three adjacent rows of the stage, at places that rise by 0
// or 1 from cell to cell. If the lines are the tile's columns, they are transposed on the way out.
#pragma once

#include <memory>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/painter.h"

namespace hingerot::redraw {

// Each cell shows its guess. The drawing must outlive the painter. Null for pixels of more than two
// bytes, and on a CPU with no byte shuffle.
std::unique_ptr<Painter> ShuffleGuesses(const Drawing& drawing);

}  // namespace hingerot::redraw
