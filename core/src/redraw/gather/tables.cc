#include "core/src/redraw/gather/tables.h"

namespace hingerot::redraw {
namespace {

Cell WholeOfColumn(const SeparableMap& map, int32_t column) {
  return {static_cast<int32_t>(map.ColumnTerm(kColumn, column) >> 16),
          static_cast<int32_t>(map.ColumnTerm(kRow, column) >> 16)};
}

Cell WholeOfRow(const SeparableMap& map, int32_t row) {
  return {static_cast<int32_t>(map.RowTerm(kColumn, row) >> 16),
          static_cast<int32_t>(map.RowTerm(kRow, row) >> 16)};
}

// From the units of a LinearForm to those of a place.
int64_t CutTo15Bits(int64_t value) { return value >> (LinearForm::kBits - 15); }

}  // namespace

GuessTables::GuessTables(const SeparableMap& map, const StagePlan& plan)
    : step{static_cast<int16_t>(plan.pixel_bytes), static_cast<int16_t>(plan.stride)} {
  const int32_t width = map.from().width;
  const int32_t height = map.from().height;
  for (const Axis axis : kAxes) {
    // a + b >= 2^16 just when a > ~b. Flipping the top bits makes that a signed comparison.
    fraction[axis] = {
        Table(width, [&](int32_t column) { return map.ColumnTerm(axis, column) ^ 0x8000; }),
        Table(height, [&](int32_t row) { return ~map.RowTerm(axis, row) ^ 0x8000; })};
  }
  const auto bytes = [&](Cell cell) {
    return int64_t{cell.column} * step[kColumn] + int64_t{cell.row} * step[kRow];
  };
  offset = {Table(width, [&](int32_t column) { return bytes(WholeOfColumn(map, column)); }),
            Table(height, [&](int32_t row) { return bytes(WholeOfRow(map, row)); })};
}

LayerTables::LayerTables(const SeparableMap& inverse, const SeparableMap& forward) {
  const int32_t width = inverse.from().width;
  const int32_t height = inverse.from().height;
  for (const Axis axis : kAxes) {
    const LinearForm& form = forward.form(axis);
    const int32_t bias = axis == kColumn ? 6 : -1;
    const auto column_term = [&](int32_t column) {
      const int64_t corner = axis == kColumn ? int64_t{column} * (1 << 15) : 0;
      return CutTo15Bits(form.At(WholeOfColumn(inverse, column))) - corner;
    };
    const auto row_term = [&](int32_t row) {
      const int64_t corner = axis == kRow ? int64_t{row} * (1 << 15) : 0;
      return CutTo15Bits(form.At(WholeOfRow(inverse, row)) - form.origin) - corner + bias;
    };
    place[axis] = {Table(width, column_term), Table(height, row_term)};
    per_column[axis] = static_cast<int16_t>(CutTo15Bits(form.per_column));
    per_row[axis] = static_cast<int16_t>(CutTo15Bits(form.per_row));
    whole[axis] = {
        Table(width, [&](int32_t column) { return inverse.ColumnTerm(axis, column) >> 16; }),
        Table(height, [&](int32_t row) { return inverse.RowTerm(axis, row) >> 16; })};
  }
}

}  // namespace hingerot::redraw
