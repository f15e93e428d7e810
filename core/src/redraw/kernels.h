// The vector kernels. Each works on one tile, with the best instructions that the CPU has.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/src/redraw/separable_map.h"
#include "core/src/redraw/stage.h"
#include "core/src/redraw/tables.h"

namespace hingerot::redraw {

// For each cell of a tile, where its pixel is on the stage. Rows are kMaxTileSide apart.
struct alignas(64) Offsets {
  std::array<uint16_t, kMaxTileSide * kMaxTileSide> cells;
};

struct Tile {
  Rect cells;
  Cell anchor;
};

// Copies the footprint at `anchor` from `input` to the first plane of `stage`.
void LoadStage(const Footprint& footprint, Cell anchor, std::span<const uint8_t> input,
               const FillRun& fill, uint8_t* stage);

// The offset of each cell's guess.
void FindGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                 Offsets& offsets);

// The same, but on the second plane for a cell with the guess of its left or upper neighbor.
void FindLayeredGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                        Offsets& offsets);

// The offsets of the first and second pixel that land in each cell, or kFillOffset.
void FindLayers(const GuessTables& guesses, const LayerTables& layers, const Footprint& footprint,
                const Tile& tile, Offsets& first, Offsets& second);

std::string_view KernelTarget();

}  // namespace hingerot::redraw
