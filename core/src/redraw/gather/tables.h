// A SeparableMap, laid out for kernels that work in 16-bit lanes.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

// One number, modulo 2^16, for each column or each row from −1 to a group past the last.
class Table {
 public:
  Table() = default;

  template <class Function>
  Table(int32_t count, Function entry) : entries_(new int16_t[count + kColumnGroup + 1]) {
    for (int32_t i = -1; i < count + kColumnGroup; ++i) {
      entries_[i + 1] = static_cast<int16_t>(entry(i));
    }
  }

  const int16_t* At(int32_t i) const { return entries_.get() + (i + 1); }

 private:
  std::unique_ptr<int16_t[]> entries_;
};

// A function of a cell, as a column's term plus a row's term.
struct Separable {
  Table columns;
  Table rows;
};

// A SeparableMap, as offsets on the stage. The offset of a guess is `offset`, plus `step` for
// each axis whose two fractions carry.
struct GuessTables {
  GuessTables(const SeparableMap& map, const StagePlan& plan);

  // The sum carries when the column's entry is greater than the row's.
  std::array<Separable, 2> fraction;
  Separable offset;
  std::array<int16_t, 2> step;
};

// What `layers` mode needs to find the pixels of a cell, which are among the 2×2 around the
// point that turns to its middle. The first of the four is the guess of a map called `inverse`.
struct LayerTables {
  // Six terms, each cut to 15 bits, make a place. Biased like a guess, a place is less than 7.2
  // units of 2^-15 right of and above the truth: a forward map with this slack goes further.
  static constexpr int32_t kSlack = 15;

  LayerTables(const SeparableMap& inverse, const SeparableMap& forward);

  // Where the first pixel lands, before any carry, in 2^-15 pixels from the cell's top left
  // corner. All four land within 1.92 pixels, so just those inside the cell have no sign bit.
  std::array<Separable, 2> place;
  // How the place on each axis changes with the next pixel to the right, and the next below.
  std::array<int16_t, 2> per_column;
  std::array<int16_t, 2> per_row;
  // The first pixel's column and row, before any carry.
  std::array<Separable, 2> whole;
};

}  // namespace hingerot::redraw
