#include "core/src/formula/derive.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "hingerot/core/rotation.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::formula {
namespace {

using Form = Formula::Form;

// The bits of cos and sin that a formula has no room for.
constexpr int kDropped = Rotation::kFractionBits - Formula::kFractionBits;

int64_t Rounded(__int128 value) {
  return static_cast<int64_t>((value + (int64_t{1} << (kDropped - 1))) >> kDropped);
}

// A form, and a bound in its own units on how far it lies from the truth anywhere on the canvas.
struct Approximation {
  Form form;
  int64_t error;
};

// Approximates (x·per_x + y·per_y) / 2 + offset / 2 at the middle (x, y) of each cell. The two
// factors have Rotation::kFractionBits bits, and are within 1 of the truth.
Approximation Approximate(Canvas canvas, int64_t per_x, int64_t per_y, int64_t offset) {
  // The form is right in the middle of the canvas, which halves its worst error.
  const int32_t column = canvas.width / 2;
  const int32_t row = canvas.height / 2;
  const HalfPoint middle = canvas.PointAt(column, row);
  const __int128 twice_there = __int128{per_x} * middle.x + __int128{per_y} * middle.y +
                               __int128{offset} * (int64_t{1} << Rotation::kFractionBits);
  Form form = {0, Rounded(per_x), Rounded(-per_y)};
  form.constant = Rounded(twice_there / 2) - form.At(column, row);
  // Each step from the middle adds the rounding of its factor. The constant's rounding is at most
  // 1/2, and the factors' own errors come to under 2^-8 at coordinates below 2^21.
  const auto slip = [](int64_t exact) {
    return std::abs(exact - Rounded(exact) * (1 << kDropped));
  };
  return {form, ((slip(per_x) * column + slip(-per_y) * row) >> kDropped) + 2};
}

// The source's column and row for the map `back`, before their floors are taken.
std::pair<Approximation, Approximation> Approximate(const Layout& layout, const Rotation& back) {
  const int64_t cos = back.cos_fixed();
  const int64_t sin = back.sin_fixed();
  const HalfPoint first = layout.source.top_left;
  return {Approximate(layout.canvas, cos, -sin, 1 - first.x),
          Approximate(layout.canvas, -sin, -cos, 1 + first.y)};
}

// Visits each cell at which the fraction of `form` is one of the `count` values from `low` on. The
// fraction is a column's part plus a row's, so each row looks its cells up among the sorted
// columns.
template <class Visit>
absl::Status ForEachWithFraction(Canvas canvas, Form form, uint32_t low, uint32_t count,
                                 Visit visit) {
  std::vector<std::pair<uint32_t, int32_t>> columns(canvas.width);
  for (int32_t i = 0; i < canvas.width; ++i) columns[i] = {form.At(i, 0), i};
  std::sort(columns.begin(), columns.end());
  for (int32_t row = 0; row < canvas.height; ++row) {
    const auto least = static_cast<uint32_t>(low - form.per_row * row);
    size_t at =
        std::lower_bound(columns.begin(), columns.end(), std::pair(least, 0)) - columns.begin();
    for (size_t seen = 0; seen < columns.size(); ++seen, ++at) {
      if (at == columns.size()) at = 0;
      if (columns[at].first - least >= count) break;
      HINGEROT_RETURN_IF_ERROR(visit(columns[at].second, row));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Formula> OfFilled(const Layout& layout, const Angle& angle,
                                 std::vector<Correction>& corrections, const Resources& resources) {
  const Rotation back(-angle);
  const auto [column, row] = Approximate(layout, back);
  // Ties go right and up. Moved that way by its error, a form is right at every tie, and can be
  // wrong only where it has ended within twice its error past a boundary.
  Formula formula = {.column = column.form, .row = row.form};
  formula.column.constant += column.error;
  formula.row.constant -= row.error;
  const auto check = [&](int32_t x, int32_t y) {
    const HalfPoint cell = layout.canvas.PointAt(x, y);
    const HalfPoint guess = layout.source.PointAt(
        static_cast<int32_t>(formula.column.At(x, y) >> Formula::kFractionBits),
        static_cast<int32_t>(formula.row.At(x, y) >> Formula::kFractionBits));
    Correct(layout, cell, guess, back.Map(cell), corrections);
    return resources.Poll();
  };
  const auto column_doubt = static_cast<uint32_t>(2 * column.error);
  const auto row_doubt = static_cast<uint32_t>(2 * row.error);
  HINGEROT_RETURN_IF_ERROR(
      ForEachWithFraction(layout.canvas, formula.column, 0, column_doubt, check));
  HINGEROT_RETURN_IF_ERROR(
      ForEachWithFraction(layout.canvas, formula.row, -row_doubt, row_doubt, check));
  return formula;
}

uint64_t MostCorrections(Canvas canvas) {
  // An error is at most a quarter of width + height. Near a hinge, whole lines of cells join in.
  const uint64_t sides = uint64_t{1} * canvas.width + canvas.height;
  return 2 * sides * ((canvas.cells() >> Formula::kFractionBits) + 3);
}

Formula OfShear(const Layout& layout, const ShearMap& map) {
  // Quarter turns before the shears are moved after them. An odd number exchanges their axes.
  const ShearMap back = map.Inverse();
  Formula formula;
  bool vertical = back.quarters_before % 2 == 1;
  for (const Slope slope : {back.t, back.s, back.t}) {
    const Center center = layout.canvas.center();
    formula.shears.push_back({vertical, vertical ? -slope.numerator() : slope.numerator(),
                              slope.denominator(),
                              vertical ? center.half_column : center.half_row});
    vertical = !vertical;
  }
  // These forms land in the middle of a pixel, far from any boundary.
  const Angle quarters = Angle().PlusQuarterTurns(back.quarters_before + back.quarters_after);
  const auto [column, row] = Approximate(layout, Rotation(quarters));
  formula.column = column.form;
  formula.row = row.form;
  return formula;
}

void Correct(const Layout& layout, HalfPoint cell, HalfPoint before, HalfPoint source,
             std::vector<Correction>& corrections) {
  const Canvas& image = layout.source;
  const bool stays_fill =
      layout.border == Border::kConstant && image.CellAt(before) < 0 && image.CellAt(source) < 0;
  if (before == source || stays_fill || layout.canvas.CellAt(cell) < 0) return;
  const HalfPoint first = layout.canvas.top_left;
  corrections.push_back({(cell.x - first.x) / 2, (first.y - cell.y) / 2,
                         (source.x - image.top_left.x) / 2, (image.top_left.y - source.y) / 2});
}

}  // namespace hingerot::formula
