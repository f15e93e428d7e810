// Draws frames from formulas, for the clients. It decides no geometry, and it trusts no number.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "core/support/cell_bytes.h"
#include "hingerot/core/border.h"
#include "hingerot/core/formula.h"

namespace hingerot::support {

struct FormulaDrawer {
  static constexpr int32_t kMaxSide = 1 << 20;

  // Packed pixels, and a canvas for them. Requires: all four sides are from 1 to kMaxSide.
  const uint8_t* image = nullptr;
  int32_t image_width = 0;
  int32_t image_height = 0;
  size_t pixel_bytes = 1;
  const uint8_t* fill = nullptr;
  Border border = Border::kConstant;
  int32_t width = 0;
  int32_t height = 0;

  // The pixel that any source stands for.
  const uint8_t* Source(int32_t column, int32_t row) const {
    const int64_t x = Fold(border, column, image_width);
    const int64_t y = Fold(border, row, image_height);
    return (x | y) < 0 ? fill : image + (y * image_width + x) * pixel_bytes;
  }

  bool IsOnCanvas(const Correction& c) const {
    return c.column >= 0 && c.column < width && c.row >= 0 && c.row < height;
  }

  // Whether the numbers are within the ranges of rotation.proto, in which nothing here overflows.
  static bool IsValid(const Formula& formula) {
    const auto within = [](int64_t n, int64_t most) { return n >= -most && n <= most; };
    const auto is_valid_form = [&](const Formula::Form& form) {
      return within(form.constant, int64_t{1} << 53) && within(form.per_column, int64_t{1} << 32) &&
             within(form.per_row, int64_t{1} << 32);
    };
    const auto is_valid_shear = [&](const Formula::Shear& shear) {
      return shear.denominator >= 1 && shear.denominator <= 1 << 24 &&
             within(shear.numerator, shear.denominator) && within(shear.twice_center, 1 << 22);
    };
    return is_valid_form(formula.column) && is_valid_form(formula.row) &&
           formula.shears.size() <= 3 && std::ranges::all_of(formula.shears, is_valid_shear);
  }

  // Fills the canvas, or one of several `shares` of its rows. Requires: IsValid(formula).
  void Draw(const Formula& formula, uint8_t* out, int32_t share = 0, int32_t shares = 1) const {
    const std::vector<Slides> slides = Tabulate(formula.shears);
    WithCellBytes(pixel_bytes, [&](auto bytes) {
      // Tiles keep the pixels that are read close together at any angle.
      for (int32_t top = share * kTile; top < height; top += shares * kTile) {
        for (int32_t left = 0; left < width; left += kTile) {
          DrawTile(
              formula, slides,
              {{left, std::min(left + kTile, width) - 1}, {top, std::min(top + kTile, height) - 1}},
              bytes, out);
        }
      }
    });
  }

 private:
  static constexpr int32_t kTile = 32;

  struct Range {
    int32_t first, last;
  };
  struct Box {
    Range columns, rows;
  };

  // The slide of each line that a shear meets.
  struct Slides {
    bool vertical;
    int32_t first;
    std::vector<int32_t> table;

    int32_t operator[](int32_t line) const { return table[line - first]; }

    // A box that holds every cell of `box` after the shear. Slides rise or fall steadily.
    Box Apply(Box box) const {
      const Range lines = vertical ? box.columns : box.rows;
      Range& moved = vertical ? box.rows : box.columns;
      moved.first += std::min((*this)[lines.first], (*this)[lines.last]);
      moved.last += std::max((*this)[lines.first], (*this)[lines.last]);
      return box;
    }
  };

  std::vector<Slides> Tabulate(const std::vector<Formula::Shear>& shears) const {
    std::vector<Slides> all;
    Box box = {{0, width - 1}, {0, height - 1}};
    for (const Formula::Shear& shear : shears) {
      const Range lines = shear.vertical ? box.columns : box.rows;
      Slides& slides = all.emplace_back(Slides{shear.vertical, lines.first, {}});
      for (int64_t line = lines.first; line <= lines.last; ++line) {
        const int64_t scaled = shear.numerator * (2 * line - shear.twice_center);
        const int64_t slide =
            (std::abs(scaled) + shear.denominator) / (int64_t{2} * shear.denominator);
        slides.table.push_back(static_cast<int32_t>(scaled < 0 ? -slide : slide));
      }
      box = slides.Apply(box);
    }
    return all;
  }

  static int32_t Floor(int64_t value) {
    return static_cast<int32_t>(value >> Formula::kFractionBits);
  }

  // A form is linear, so it is least and greatest at corners.
  static Range RangeOf(const Formula::Form& form, Box box) {
    const auto [least, most] = std::minmax(
        {form.At(box.columns.first, box.rows.first), form.At(box.columns.last, box.rows.first),
         form.At(box.columns.first, box.rows.last), form.At(box.columns.last, box.rows.last)});
    return {Floor(least), Floor(most)};
  }

  template <class Bytes>
  void DrawTile(const Formula& formula, const std::vector<Slides>& slides, Box tile, Bytes bytes,
                uint8_t* out) const {
    Box sheared = tile;
    for (const Slides& shear : slides) sheared = shear.Apply(sheared);
    const Range x = RangeOf(formula.column, sheared);
    const Range y = RangeOf(formula.row, sheared);
    const auto draw = [&](auto source) { DrawCells(formula, slides, tile, bytes, out, source); };
    const bool inside =
        x.first >= 0 && x.last < image_width && y.first >= 0 && y.last < image_height;
    if (inside && IsPlainShear(formula)) {
      slides[0].vertical ? DrawSheared<true>(formula, slides, tile, bytes, out)
                         : DrawSheared<false>(formula, slides, tile, bytes, out);
    } else if (inside) {
      draw([first = image, stride = int64_t{image_width}, bytes](int64_t column, int64_t row) {
        return first + (row * stride + column) * bytes;
      });
    } else if (border == Border::kConstant &&
               (x.last < 0 || x.first >= image_width || y.last < 0 || y.first >= image_height)) {
      uint8_t* const top = CellAt(out, tile.columns.first, tile.rows.first);
      const size_t length = (tile.columns.last + 1 - tile.columns.first) * bytes;
      for (size_t at = 0; at < length; at += bytes) std::memcpy(top + at, fill, bytes);
      for (int32_t row = tile.rows.first + 1; row <= tile.rows.last; ++row) {
        std::memcpy(CellAt(out, tile.columns.first, row), top, length);
      }
    } else {
      draw([copy = *this](int32_t column, int32_t row) { return copy.Source(column, row); });
    }
  }

  // It works on copies, because a store of bytes could otherwise change anything.
  template <class Bytes, class Lookup>
  void DrawCells(const Formula& formula, const std::vector<Slides>& slides, Box tile, Bytes bytes,
                 uint8_t* out, Lookup source) const {
    const Formula::Form x = formula.column;
    const Formula::Form y = formula.row;
    for (int32_t row = tile.rows.first; row <= tile.rows.last; ++row) {
      uint8_t* to = CellAt(out, tile.columns.first, row);
      if (slides.empty()) {
        int64_t u = x.At(tile.columns.first, row);
        int64_t v = y.At(tile.columns.first, row);
        uint8_t* const end = CellAt(out, tile.columns.last + 1, row);
        for (; to != end; to += bytes, u += x.per_column, v += y.per_column) {
          std::memcpy(to, source(Floor(u), Floor(v)), bytes);
        }
        continue;
      }
      for (int32_t column = tile.columns.first; column <= tile.columns.last;
           ++column, to += bytes) {
        int32_t u = column;
        int32_t v = row;
        for (const Slides& shear : slides) shear.vertical ? v += shear[u] : u += shear[v];
        std::memcpy(to, source(Floor(x.At(u, v)), Floor(y.At(u, v))), bytes);
      }
    }
  }

  // Whether three shears alternate and the forms take single steps, as in every shear frame.
  static bool IsPlainShear(const Formula& formula) {
    const std::vector<Formula::Shear>& s = formula.shears;
    const int64_t steps = formula.column.per_column | formula.column.per_row |
                          formula.row.per_column | formula.row.per_row;
    return s.size() == 3 && s[0].vertical != s[1].vertical && s[1].vertical != s[2].vertical &&
           static_cast<uint32_t>(steps) == 0;
  }

  // DrawCells for such a formula, on a tile that shows only the image. Both forms become one
  // offset.
  template <bool kVertical, class Bytes>
  void DrawSheared(const Formula& formula, const std::vector<Slides>& slides, Box tile, Bytes bytes,
                   uint8_t* out) const {
    const auto offset = [&](int64_t Formula::Form::*term) {
      return int64_t{Floor(formula.row.*term)} * image_width + Floor(formula.column.*term);
    };
    const int64_t origin = offset(&Formula::Form::constant);
    const int64_t per_place =
        offset(kVertical ? &Formula::Form::per_row : &Formula::Form::per_column);
    const int64_t per_line =
        offset(kVertical ? &Formula::Form::per_column : &Formula::Form::per_row);
    const auto slide = [&](int i) {
      return [table = slides[i].table.data(), first = int64_t{slides[i].first}](int64_t line) {
        return table[line - first];
      };
    };
    const auto first = slide(0), second = slide(1), third = slide(2);
    const uint8_t* const pixels = image;
    for (int64_t row = tile.rows.first; row <= tile.rows.last; ++row) {
      uint8_t* to = CellAt(out, tile.columns.first, row);
      for (int64_t column = tile.columns.first; column <= tile.columns.last;
           ++column, to += bytes) {
        int64_t line = kVertical ? column : row;
        int64_t place = (kVertical ? row : column) + first(line);
        line += second(place);
        place += third(line);
        std::memcpy(to, pixels + (origin + place * per_place + line * per_line) * bytes, bytes);
      }
    }
  }

  uint8_t* CellAt(uint8_t* out, int64_t column, int64_t row) const {
    return out + (row * width + column) * pixel_bytes;
  }
};

}  // namespace hingerot::support
