// Let p be a cell's turned position less that of the tile's first cell. The anchor has a fraction
// of its own, so the cell's guess is the anchor plus some d with |d − p| < 1 on each axis. The
// points p fill a turned rectangle, and d can be needed only if the square of that reach about it
// meets the rectangle, as seen along the input's axes and along the tile's.
#include "core/src/redraw/footprint.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace hingerot::redraw {
namespace {

// In pixels. Covers the cutting of the map's terms (2^-15) and the rounding of doubles below 2^20.
constexpr double kMargin = 1.0 / 1024;

// Makes a coordinate positive, so that cutting off its fraction rounds it down.
constexpr int32_t kShift = 1 << 20;

int32_t FirstAbove(double x) { return static_cast<int32_t>(x + kShift) - kShift + 1; }

// The columns within `radius` of middle + slope·row.
struct Band {
  double middle, slope, radius;
};

}  // namespace

Footprint::Footprint(const Drawing& drawing, Size tile, int32_t rows_per_slab) {
  constexpr double kUnit = 1.0 / (int64_t{1} << LinearForm::kBits);
  const double cos = static_cast<double>(drawing.map.form(kColumn).per_column) * kUnit;
  const double sin = static_cast<double>(drawing.map.form(kColumn).per_row) * kUnit;
  const double half_width = (tile.width - 1) / 2.0;
  const double half_height = (tile.height - 1) / 2.0;
  const double square = 1 + drawing.reach / 2.0 + kMargin;
  const double column = cos * half_width + sin * half_height + drawing.reach / 2.0;
  const double row = cos * half_height - sin * half_width + drawing.reach / 2.0;

  const double columns = std::abs(cos) * half_width + std::abs(sin) * half_height + square;
  const double rows = std::abs(sin) * half_width + std::abs(cos) * half_height + square;
  box.first = {FirstAbove(column - columns), FirstAbove(row - rows)};
  box.width = FirstAbove(column + columns) - box.first.column;
  box.height = FirstAbove(row + rows) - box.first.row;

  // Along the tile's axis (x, y). One that is nearly upright cuts off next to nothing.
  const auto band = [&](double x, double y, double half_side) {
    if (std::abs(x) < 1.0 / 256) return Band{column, 0, columns + 1};
    const double radius = half_side + square * (std::abs(x) + std::abs(y));
    return Band{column + row * y / x, -y / x, radius / std::abs(x)};
  };
  const std::array bands = {band(cos, -sin, half_width), band(sin, cos, half_height)};
  slabs.resize((box.height + rows_per_slab - 1) / rows_per_slab);
  int32_t top = box.first.row;
  for (Rect& slab : slabs) {
    const int32_t bottom = std::min(top + rows_per_slab, box.first.row + box.height) - 1;
    double left = column - columns, right = column + columns;
    for (const auto& [middle, slope, radius] : bands) {
      left = std::max(left, middle + std::min(slope * top, slope * bottom) - radius);
      right = std::min(right, middle + std::max(slope * top, slope * bottom) + radius);
    }
    slab = {{FirstAbove(left), top}, FirstAbove(right) - FirstAbove(left), bottom - top + 1};
    top = bottom + 1;
  }
}

}  // namespace hingerot::redraw
