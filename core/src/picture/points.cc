#include "hingerot/core/points.h"

#include <cmath>
#include <functional>
#include <optional>

#include "hingerot/core/rotation.h"
#include "hingerot/core/shear.h"

namespace hingerot {
namespace {

// In half pixels from the center. Every canvas lies within it, and the exact maps serve that far.
constexpr double kFarthestCell = 1 << 20;

// Where a mode puts the middle of a cell, if that is not simply where it turns to.
using CellMap = std::function<std::optional<HalfPoint>(HalfPoint)>;

std::optional<HalfPoint> NoCell(HalfPoint) { return std::nullopt; }

void Carry(Canvas from, Canvas to, const Rotation& rotation, const CellMap& cell_map,
           std::span<PicturePoint> points) {
  const double cos = std::ldexp(rotation.cos_fixed(), -Rotation::kFractionBits);
  const double sin = std::ldexp(rotation.sin_fixed(), -Rotation::kFractionBits);
  for (PicturePoint& point : points) {
    // In half pixels from the center, with y up.
    const double x = from.top_left.x + 2 * point.x;
    const double y = from.top_left.y - 2 * point.y;
    const bool is_cell = point.x == std::floor(point.x) && point.y == std::floor(point.y) &&
                         std::hypot(x, y) < kFarthestCell;
    const std::optional<HalfPoint> cell =
        is_cell ? cell_map({static_cast<int32_t>(x), static_cast<int32_t>(y)}) : std::nullopt;
    point = {((cell ? cell->x : x * cos - y * sin) - to.top_left.x) / 2,
             (to.top_left.y - (cell ? cell->y : x * sin + y * cos)) / 2};
  }
}

// The first pixel, in row-major order, that lands in `cell`. It is beside the cell's own source.
std::optional<HalfPoint> PixelOnLayer1(HalfPoint cell, Canvas image, const Rotation& forward,
                                       const Rotation& back) {
  const HalfPoint near = back.Map(cell);
  for (int32_t i = 0; i < 9; ++i) {
    const HalfPoint z = {near.x + 2 * (i % 3 - 1), near.y - 2 * (i / 3 - 1)};
    if (image.CellAt(z) >= 0 && forward.Map(z) == cell) return z;
  }
  return std::nullopt;
}

}  // namespace

void MapPoints(const PicturePlan& plan, const Angle& angle, std::span<PicturePoint> points) {
  const Rotation forward(angle);
  const auto carry = [&](const CellMap& cell_map) {
    Carry(plan.layout.source, plan.layout.canvas, forward, cell_map, points);
  };
  switch (plan.mode) {
    case Mode::kFilled:
      return carry(NoCell);
    case Mode::kLayers:
      return carry([&](HalfPoint z) { return forward.Map(z); });
    case Mode::kShear:
      return carry([shear = ShearMap::Of(angle)](HalfPoint z) { return shear.Map(z); });
  }
}

void UnmapPoints(const PicturePlan& plan, const Angle& angle, std::span<PicturePoint> points) {
  const Rotation back(-angle);
  const auto carry = [&](const CellMap& cell_map) {
    Carry(plan.layout.canvas, plan.layout.source, back, cell_map, points);
  };
  switch (plan.mode) {
    case Mode::kFilled:
      return carry(NoCell);
    case Mode::kLayers:
      return carry([&, forward = Rotation(angle)](HalfPoint cell) {
        return PixelOnLayer1(cell, plan.layout.source, forward, back);
      });
    case Mode::kShear:
      return carry(
          [shear = ShearMap::Of(angle).Inverse()](HalfPoint cell) { return shear.Map(cell); });
  }
}

}  // namespace hingerot
