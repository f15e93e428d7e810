// Draws what a server's formulas and corrections say. A number out of range is an ArgumentError.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "client/python/binding/arguments.h"
#include "core/support/formula_drawer.h"

namespace hingerot::python {

// From a hingerot.v1.Formula.
inline Formula ReadFormula(py::handle message) {
  const auto read_form = [](py::handle form) {
    const auto whole = [&](const char* field) {
      const auto value = form.attr(field).cast<double>();
      const bool exact = std::abs(value) <= 0x1p53 && value == std::floor(value);
      return exact ? static_cast<int64_t>(value) : INT64_MAX;
    };
    return Formula::Form{whole("constant"), whole("per_column"), whole("per_row")};
  };
  Formula formula = {.column = read_form(message.attr("column")),
                     .row = read_form(message.attr("row"))};
  for (const py::handle shear : message.attr("shears")) {
    formula.shears.push_back({shear.attr("vertical").cast<bool>(),
                              shear.attr("numerator").cast<int32_t>(),
                              static_cast<int32_t>(shear.attr("denominator").cast<uint32_t>()),
                              shear.attr("twice_center").cast<int32_t>()});
  }
  if (!support::FormulaDrawer::IsValid(formula)) Refuse("formula", "a number is out of range");
  return formula;
}

// The same formula for a canvas that starts `top` rows further down.
inline Formula FromRow(Formula formula, int32_t top) {
  for (Formula::Shear& shear : formula.shears) shear.twice_center -= shear.vertical ? 0 : 2 * top;
  formula.column.constant = formula.column.At(0, top);
  formula.row.constant = formula.row.At(0, top);
  return formula;
}

class Painter {
 public:
  // From _frames.Job, and the size of the canvas.
  Painter(py::handle job, int64_t height, int64_t width)
      : image_(job.attr("image")), fill_(job.attr("fill")) {
    if (std::min(height, width) < 1 || std::max(height, width) > drawer_.kMaxSide) {
      Refuse("picture", "its size is impossible");
    }
    const ImageView image = image_.view();
    drawer_ = {.image = image.pixels.data(),
               .image_width = image.width,
               .image_height = image.height,
               .pixel_bytes = BytesOf(fill_).size(),
               .fill = BytesOf(fill_).data(),
               .border = ReadOptions(job.attr("options")).border,
               .width = static_cast<int32_t>(width),
               .height = static_cast<int32_t>(height)};
  }

  // A new array of cells x bytes. It is drawn in bands, which threads share and Ctrl-C can stop.
  py::object Draw(py::handle message) const {
    constexpr int32_t kCellsPerBand = 1 << 17;
    const Formula formula = ReadFormula(message);
    const int64_t width = drawer_.width;
    py::object frame =
        EmptyArray(py::make_tuple(width * drawer_.height, drawer_.pixel_bytes), py::str("u1"));
    const Buffer out(frame, PyBUF_WRITABLE);
    const int32_t rows = (kCellsPerBand / drawer_.width / 32 + 1) * 32;
    const auto draw_band = [&](int64_t band) {
      const auto top = static_cast<int32_t>(band * rows);
      support::FormulaDrawer drawer = drawer_;
      drawer.height = std::min(rows, drawer_.height - top);
      drawer.Draw(FromRow(formula, top), &out.bytes()[top * width * drawer.pixel_bytes]);
    };
    const int64_t bands = (drawer_.height + rows - 1) / rows;
    const Borrowed borrowed;
    Check(WithoutGil([&] { return ParallelFor(borrowed.resources, bands, draw_band); }), "formula");
    return frame;
  }

  // From packed corrections to writes: packed cell numbers, and packed pixels.
  py::tuple Writes(py::handle corrections) const {
    const std::span<const uint8_t> packed = BytesOf(corrections);
    if (packed.size() % sizeof(Correction) != 0) Refuse("corrections", "one is cut short");
    std::vector<int64_t> cells;
    std::vector<uint8_t> values;
    CheckMemory(static_cast<double>(packed.size()) / sizeof(Correction) *
                    static_cast<double>(drawer_.pixel_bytes),
                "corrections");
    for (size_t at = 0; at < packed.size(); at += sizeof(Correction)) {
      Correction one;
      std::memcpy(&one, &packed[at], sizeof one);
      if (!drawer_.IsOnCanvas(one)) Refuse("corrections", "one lies outside the picture");
      cells.push_back(int64_t{one.row} * drawer_.width + one.column);
      const uint8_t* const pixel = drawer_.Source(one.source_column, one.source_row);
      values.insert(values.end(), pixel, pixel + drawer_.pixel_bytes);
    }
    return py::make_tuple(Packed<int64_t>(cells), Packed<uint8_t>(values));
  }

 private:
  const PackedImage image_;
  const py::object fill_;
  support::FormulaDrawer drawer_;
};

}  // namespace hingerot::python
