// Finds where the pixel of each cell of a band is on the stage, with the best instructions that the
// CPU has. A band is a Tile with fewer rows and the same anchor. Rows of offsets are aligned to 32
// bytes, and as long as the plan's tile is wide.
#pragma once

#include <cstdint>

#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/gather/tables.h"
#include "core/src/redraw/painter.h"

namespace hingerot::redraw {

// The offset of each cell's guess.
void FindGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& band,
                 uint16_t* offsets);

// The same, but on the second layer for a cell with the guess of its left or upper neighbor.
void FindLayeredGuesses(const GuessTables& guesses, const StagePlan& plan, const Tile& band,
                        uint16_t* offsets);

// The offsets of the first and second pixel that land in each cell, or kFillOffset.
void FindLayers(const GuessTables& guesses, const LayerTables& layers, const StagePlan& plan,
                const Tile& band, uint16_t* first, uint16_t* second);

}  // namespace hingerot::redraw
