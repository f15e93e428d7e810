// The vector kernels. Each works on one tile, with the best instructions that the CPU has.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/gather/tables.h"
#include "core/src/redraw/separable_map.h"
#include "hingerot/core/border.h"

namespace hingerot::redraw {

// Offsets are found for a band of a tile at a time, so that they stay in the cache. The kernels
// take a band as a Tile with fewer cells and the same anchor.
inline constexpr int32_t kBandRows = 32;

// For each cell of a band, where its pixel is on the stage. Rows are kMaxTileWidth apart.
struct alignas(64) Offsets {
  std::array<uint16_t, kBandRows * kMaxTileWidth> cells;
};

// Copies the footprint at `anchor` from one plane of `input` to `stage`.
void LoadStage(const Footprint& footprint, Cell anchor, const Input& input, int64_t plane,
               Border border, const FillRun& fill, uint8_t* stage);

// The offset of each cell's guess.
void FindGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                 Offsets& offsets);

// The same, but on the second layer for a cell with the guess of its left or upper neighbor.
void FindLayeredGuesses(const GuessTables& guesses, const Footprint& footprint, const Tile& tile,
                        Offsets& offsets);

// The offsets of the first and second pixel that land in each cell, or kFillOffset.
void FindLayers(const GuessTables& guesses, const LayerTables& layers, const Footprint& footprint,
                const Tile& tile, Offsets& first, Offsets& second);

std::string_view KernelTarget();

}  // namespace hingerot::redraw
