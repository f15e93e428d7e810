#include "client/files/tags/geo.h"

#include <cmath>
#include <numbers>

namespace hingerot::files {
namespace {

enum GeoTag : uint16_t {
  kPixelScale = 33550,
  kTiepoints = 33922,       // Six numbers each: column, row, height, then x, y, z on the ground.
  kTransformation = 34264,  // The same map as a 4 x 4 matrix, row by row.
  kKeys = 34735,
  kKeyNumbers = 34736,
  kKeyTexts = 34737,
};

std::vector<double> Numbers(const Directory& tags, uint16_t tag) {
  const Field* field = tags.Find(tag);
  std::vector<double> numbers(field != nullptr ? field->count() : 0);
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = field->number(i);
  return numbers;
}

// The raster coordinate of the top left pixel's middle. A key has four numbers, as has the header.
double FirstMiddle(const Directory& tags) {
  constexpr double kRasterTypeKey = 1025;
  constexpr double kPixelIsPoint = 2;
  const std::vector<double> keys = Numbers(tags, kKeys);
  for (size_t i = 4; i + 3 < keys.size(); i += 4) {
    if (keys[i] == kRasterTypeKey && keys[i + 3] == kPixelIsPoint) return 0;
  }
  return 0.5;
}

// Empty if the tags have control points alone.
std::vector<double> Matrix(const Directory& tags) {
  const std::vector<double> scale = Numbers(tags, kPixelScale);
  const std::vector<double> tie = Numbers(tags, kTiepoints);
  if (scale.size() < 2 || tie.size() < 6 || scale[0] == 0 || scale[1] == 0) {
    std::vector<double> matrix = Numbers(tags, kTransformation);
    if (matrix.size() != 16) matrix.clear();
    return matrix;
  }
  const double z = scale.size() > 2 ? scale[2] : 0;
  return {scale[0], 0,         0, tie[3] - tie[0] * scale[0],  //
          0,        -scale[1], 0, tie[4] + tie[1] * scale[1],  //
          0,        0,         z, tie[5] - tie[2] * z,         //
          0,        0,         0, 1};
}

}  // namespace

bool IsGeoTag(uint16_t tag) {
  return tag == kPixelScale || tag == kTiepoints || tag == kTransformation || tag == kKeys ||
         tag == kKeyNumbers || tag == kKeyTexts;
}

bool RemoveGeoreference(Directory& tags) {
  return std::erase_if(tags.fields, [](const auto& entry) { return IsGeoTag(entry.first); }) != 0;
}

void TurnGeoreference(const Origin& origin, const Turn& turn, Directory& tags) {
  const double radians = turn.degrees * std::numbers::pi / 180;
  const double cos = turn.keeps_grid() ? std::round(std::cos(radians)) : std::cos(radians);
  const double sin = turn.keeps_grid() ? std::round(std::sin(radians)) : std::sin(radians);
  const double middle = FirstMiddle(tags);
  const double from_x = origin.column + middle;
  const double from_y = origin.row + middle;
  const double to_x = turn.column + middle;
  const double to_y = turn.row + middle;

  // Rows run down, so a point moves by (x, y) -> (x cos + y sin, y cos - x sin) about the centers.
  std::vector<double> matrix = Matrix(tags);
  if (matrix.empty() || (turn.degrees == 0 && tags.Find(kTransformation) == nullptr)) {
    std::vector<double> ties = Numbers(tags, kTiepoints);
    for (size_t i = 0; i + 6 <= ties.size(); i += 6) {
      const double x = ties[i] - from_x;
      const double y = ties[i + 1] - from_y;
      ties[i] = to_x + x * cos + y * sin;
      ties[i + 1] = to_y + y * cos - x * sin;
    }
    if (!ties.empty()) tags.Set(kTiepoints, Field::Doubles(ties));
    return;
  }
  for (size_t row = 0; row < 12; row += 4) {
    const double per_x = matrix[row];
    const double per_y = matrix[row + 1];
    matrix[row] = per_x * cos + per_y * sin;
    matrix[row + 1] = per_y * cos - per_x * sin;
    matrix[row + 3] +=
        per_x * from_x + per_y * from_y - matrix[row] * to_x - matrix[row + 1] * to_y;
  }
  tags.fields.erase(kPixelScale);
  tags.fields.erase(kTiepoints);
  tags.Set(kTransformation, Field::Doubles(matrix));
}

}  // namespace hingerot::files
