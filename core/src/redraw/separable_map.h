// A rotation map as a sum of two small tables, and the few cells at which that sum is wrong.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/src/redraw/filter.h"
#include "hingerot/core/border.h"
#include "hingerot/core/image.h"
#include "hingerot/core/resources.h"
#include "hingerot/core/rotation.h"

namespace hingerot::redraw {

// A place on a canvas, or outside it, counted from its top left cell.
struct Cell {
  int32_t column = 0;
  int32_t row = 0;
  friend bool operator==(Cell, Cell) = default;
};

struct Size {
  int32_t width = 0;
  int32_t height = 0;
};

// A rectangle of cells.
struct Rect {
  Cell first;
  int32_t width = 0;
  int32_t height = 0;
};

constexpr Cell CellOf(Canvas canvas, HalfPoint z) {
  return {(z.x - canvas.top_left.x) >> 1, (canvas.top_left.y - z.y) >> 1};
}

constexpr bool Contains(Canvas canvas, Cell cell) {
  return cell.column >= 0 && cell.column < canvas.width && cell.row >= 0 &&
         cell.row < canvas.height;
}

constexpr bool Contains(Canvas canvas, Rect rect) {
  return rect.first.column >= 0 && rect.first.column + rect.width <= canvas.width &&
         rect.first.row >= 0 && rect.first.row + rect.height <= canvas.height;
}

constexpr bool Overlaps(Canvas canvas, Rect rect) {
  return rect.first.column < canvas.width && rect.first.column + rect.width > 0 &&
         rect.first.row < canvas.height && rect.first.row + rect.height > 0;
}

// The most that a coordinate of any canvas may be, in half pixels.
inline constexpr int32_t kMaxCoordinate = 1 << 20;

// One coordinate of a turned cell, in pixels times 2^kBits; its floor is a column or a row.
// Cos and sin are within 2^-39 and multiply at most 2^21 pixels together, so the error is at
// most 2^-18 pixels.
struct LinearForm {
  static constexpr int kBits = 40;
  int64_t origin = 0;
  int64_t per_column = 0;
  int64_t per_row = 0;

  constexpr int64_t At(Cell cell) const {
    return origin + cell.column * per_column + cell.row * per_row;
  }
};

// The two coordinates of a turned cell. Ties go right and up: to the higher column, but to the
// lower row.
enum Axis : uint8_t { kColumn = 0, kRow = 1 };
inline constexpr std::array<Axis, 2> kAxes = {kColumn, kRow};

// Guesses [z·e^(iα)] for each cell z of one canvas, as a cell of another.
//
// Each coordinate is a column's term plus a row's term, both cut to 16 fraction bits. With the
// error of the LinearForm, their sum is less than 2.25 units of 2^-16 too low and 0.25 too high.
// A bias then moves it right and up by that much plus `slack` units, so a guess is never left of
// or below the truth, and is right at every exact tie. It can be wrong only if the sum has ended
// within 3 + slack units past a boundary.
class SeparableMap {
 public:
  // Requires: slack < 30.
  SeparableMap(Rotation rotation, Canvas from, Canvas to, int32_t slack = 0);

  Canvas from() const { return from_; }
  Canvas to() const { return to_; }
  const LinearForm& form(Axis axis) const { return forms_[axis]; }

  // In pixels times 2^16.
  int64_t ColumnTerm(Axis axis, int32_t column) const {
    return (forms_[axis].origin + column * forms_[axis].per_column) >> kDroppedBits;
  }
  int64_t RowTerm(Axis axis, int32_t row) const {
    return (row * forms_[axis].per_row >> kDroppedBits) + bias_[axis];
  }

  Cell Guess(Cell cell) const { return {Guess(kColumn, cell), Guess(kRow, cell)}; }
  // The least rectangle that holds the guess of each of `cells`.
  Rect GuessBounds(Rect cells) const;
  Cell Exact(Cell cell) const {
    return CellOf(to_, rotation_.Map(from_.PointAt(cell.column, cell.row)));
  }

  // Every cell whose guess is wrong, unless it lies more than a cell into a constant border; some
  // may be listed twice. Takes time in proportion to width + height + the number of guesses in
  // doubt, which is typically (3 + slack) in 32,768. Fails only with CANCELLED.
  absl::StatusOr<std::vector<Cell>> FindMisplaced(Border border, const Resources& resources,
                                                  Filter& filter) const;

 private:
  static constexpr int kDroppedBits = LinearForm::kBits - 16;

  int32_t Guess(Axis axis, Cell cell) const {
    return static_cast<int32_t>((ColumnTerm(axis, cell.column) + RowTerm(axis, cell.row)) >> 16);
  }
  bool FallsShort(Axis axis, Cell cell, Cell guess) const;

  Rotation rotation_;
  Canvas from_;
  Canvas to_;
  int32_t doubt_;  // How many values of a sum's fraction are in doubt.
  std::array<int32_t, 2> bias_;
  std::array<LinearForm, 2> forms_;
};

}  // namespace hingerot::redraw
