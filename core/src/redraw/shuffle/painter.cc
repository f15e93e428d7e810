// Along a line, u − slope·v is a constant K. Row k of the input is shifted by slope·k, rounded,
// so a cell's pixel is on row floor(u) − shift(floor(v)) of the stage. The two floors and the
// rounding put that within 1 + |slope|/2 of K + (slope − 1)/2, and so less than 2 from the whole
// number nearest to that. Cutting the terms and the slope moves K by less than 2^-13. That is
// within the room left if |slope| < 1 − 2^-10. If not, rounding the shift of one of a tile's few
// hundred rows errs by less than 0.4 in place of 1/2, which leaves more room.
#include "core/src/redraw/shuffle/painter.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <span>
#include <vector>

#include "core/src/redraw/runs.h"
#include "core/src/redraw/shuffle/kernels.h"

namespace hingerot::redraw {
namespace {

constexpr int32_t kMaxLineBytes = 256;
constexpr int32_t kMaxLines = 64;
// The most bytes in a row of the stage, and rows in it.
constexpr int32_t kMaxStageStride = 512;
constexpr int kSlopeBits = 24;

// The least and the greatest of some numbers.
struct Extent {
  int32_t least = std::numeric_limits<int32_t>::max();
  int32_t most = std::numeric_limits<int32_t>::min();

  void Add(int32_t n) { least = std::min(least, n), most = std::max(most, n); }
};

// The lines of one tile, and what they need on the stage.
struct TilePlan {
  std::array<Line, kMaxLines> lines;
  int32_t first_v;  // The v of the stage's first column.
  int32_t first_w;  // The column of the input, less the shift, on the stage's first row.
  int32_t blocks;   // In a row of the stage.
  std::array<Extent, kMaxStageStride / kBlockBytes> rows;  // Those needed of each block.
};

template <int32_t kPixelBytes>
class Shuffler final : public Painter {
 public:
  Shuffler(const Drawing& drawing, const ShuffleKernels& kernels)
      : map_(drawing.map),
        output_(drawing.output),
        kernels_(kernels),
        by_rows_(std::abs(map_.form(kRow).per_column) >= std::abs(map_.form(kRow).per_row)) {
    const int64_t down = Step(kRow);
    flip_ = down < 0 ? -1 : 0;
    slope_ = Step(kColumn) * (1 << (kSlopeBits - 4)) / (std::abs(down) >> 4);
    const Size canvas = Oriented({output_.canvas.width, output_.canvas.height});
    size_ = {EvenPart(canvas.width, kMaxLineBytes / kPixelBytes, kPairPixels),
             EvenPart(canvas.height, kMaxLines, kBlockPixels)};
    // An odd number of blocks spreads the rows over the sets of the cache.
    stride_ = ((ColumnsSpanned() / kBlockPixels + 2) | 1) * kBlockBytes;
    for (int32_t i = 0; i < stride_ / kPixelBytes; ++i) {
      shift_of_[i] = static_cast<int16_t>((slope_ * i + (1 << (kSlopeBits - 1))) >> kSlopeBits);
      std::fill_n(&shifts_[i * kPixelBytes], kPixelBytes, static_cast<uint8_t>(shift_of_[i]));
    }
    TabulateTerms(canvas.width);
  }

  Size tile_size() const override { return Oriented(size_); }

  void Paint(const Stroke& stroke) const override {
    const Rect cells = stroke.tile.cells;
    const Size first = Oriented({cells.first.column, cells.first.row});
    const Size size = Oriented({cells.width, cells.height});
    TilePlan plan;
    PlanTile(stroke.tile, first, size, plan);
    for (int32_t block = 0; block < plan.blocks; ++block) Stage(plan, block, stroke);

    const ShearedTile tile = {stroke.scratch.stage.data(), stride_, shifts_.data(),
                              &terms_[first.width / kPairPixels],
                              CeilDivide(size.width, kPairPixels)};
    const std::span lines = std::span(plan.lines).first(size.height);
    const Destination to = {output_.At(stroke.plane, 0, cells.first), output_.planes.row_stride,
                            stroke.stream};
    stroke.prefetcher.Spread(size.height);
    if (by_rows_) {
      DrawRows(tile, lines, size.width, to, stroke);
    } else {
      DrawColumns(tile, lines, size.width, to, stroke);
    }
  }

 private:
  static constexpr int32_t kBlockPixels = kBlockBytes / kPixelBytes;
  static constexpr int32_t kPairPixels = kPairBytes / kPixelBytes;

  // Between (columns, rows) and (cells along a line, lines).
  Size Oriented(Size size) const { return by_rows_ ? size : Size{size.height, size.width}; }

  // From one cell of a line to the next, in the units of a LinearForm.
  int64_t Step(Axis axis) const {
    return by_rows_ ? map_.form(axis).per_column : map_.form(axis).per_row;
  }

  // The map's terms for a cell of a line, and for a line. Where lines run up the input, v is the
  // complement of its row, since complements and floors commute.
  int64_t CellTerm(Axis axis, int32_t cell) const {
    const int64_t term = by_rows_ ? map_.ColumnTerm(axis, cell) : map_.RowTerm(axis, cell);
    return axis == kRow ? term ^ flip_ : term;
  }
  int64_t LineTerm(Axis axis, int32_t line) const {
    const int64_t term = by_rows_ ? map_.RowTerm(axis, line) : map_.ColumnTerm(axis, line);
    return axis == kRow ? (term ^ flip_) - flip_ : term;
  }

  // At least as many as a tile uses of the stage, less one.
  int32_t ColumnsSpanned() const {
    const int64_t span =
        std::abs(Step(kRow)) * size_.width + std::abs(Step(kColumn)) * size_.height;
    return static_cast<int32_t>(span >> LinearForm::kBits) + 1;
  }

  void TabulateTerms(int32_t cells) {
    terms_.resize(CeilDivide(cells, kPairPixels));
    int32_t cell = 0;
    for (PairTerms& terms : terms_) {
      terms.v_firsts = {static_cast<uint32_t>(CellTerm(kRow, cell)),
                        static_cast<uint32_t>(CellTerm(kRow, cell + kBlockPixels))};
      for (int32_t at = 0; at < kPairBytes; at += kPixelBytes, ++cell) {
        const int64_t u = CellTerm(kColumn, cell), v = CellTerm(kRow, cell);
        terms.u_fractions[at % 2][at / 2] = static_cast<int16_t>(u ^ 0x8000);
        terms.v_fractions[at % 2][at / 2] = static_cast<int16_t>(v ^ 0x8000);
        for (int32_t byte = 0; byte < kPixelBytes; ++byte) {
          terms.u_wholes[at + byte] = static_cast<uint8_t>(u >> 16);
          terms.v_places[at + byte] = static_cast<uint8_t>((v >> 16) * kPixelBytes + byte);
        }
      }
    }
  }

  void PlanTile(const Tile& tile, Size first, Size size, TilePlan& plan) const {
    const Rect needs = tile.needs;
    plan.first_v = flip_ == 0 ? needs.first.row : ~(needs.first.row + needs.height - 1);
    plan.blocks = CeilDivide(needs.height, kBlockPixels);
    const int64_t origin = plan.first_v * int64_t{1 << 16};
    const int64_t first_u = CellTerm(kColumn, first.width);
    const int64_t first_v = CellTerm(kRow, first.width) - origin;
    const int64_t last_v = CellTerm(kRow, first.width + size.width - 1) - origin;
    // The middle row of a line: K + (slope − 1)/2, rounded.
    const auto middle = [&](int64_t u, int64_t v) {
      const int64_t shift = slope_ * (first_v + v - (1 << 15)) >> kSlopeBits;
      return static_cast<int32_t>((first_u + u - shift) >> 16);
    };
    const auto middle_of = [&](int32_t line) {
      return middle(LineTerm(kColumn, first.height + line), LineTerm(kRow, first.height + line));
    };
    plan.first_w = std::min(middle_of(0), middle_of(size.height - 1)) - 1;
    for (int32_t i = 0; i < size.height; ++i) {
      const int64_t u = LineTerm(kColumn, first.height + i), v = LineTerm(kRow, first.height + i);
      const int32_t w = middle(u, v);
      plan.lines[i] = {(w - plan.first_w) * stride_, static_cast<uint32_t>(v - origin),
                       static_cast<int16_t>(~u ^ 0x8000), static_cast<int16_t>(~v ^ 0x8000),
                       static_cast<uint8_t>(w - (u >> 16))};
    }
    // Both v and the middle row are monotone in the line, so a group's ends speak for it.
    constexpr int32_t kGroup = 16;
    for (int32_t line = 0; line < size.height; line += kGroup) {
      Extent columns, rows;
      for (const int32_t end : {line, std::min(line + kGroup, size.height) - 1}) {
        const int64_t v = LineTerm(kRow, first.height + end);
        columns.Add(static_cast<int32_t>((first_v + v) >> 16));
        columns.Add(static_cast<int32_t>((last_v + v) >> 16));
        rows.Add(middle_of(end) - plan.first_w);
      }
      for (int32_t i = columns.least / kBlockPixels; i <= columns.most / kBlockPixels; ++i) {
        plan.rows[i].Add(rows.least - 1);
        plan.rows[i].Add(rows.most + 1);
      }
    }
  }

  // Transposes the rows of the input that make one block of each row of the stage.
  void Stage(const TilePlan& plan, int32_t block, const Stroke& stroke) const {
    const Input& input = stroke.surroundings.input;
    const auto [first_row, last_row] = plan.rows[block];
    const int32_t length = RoundUp(last_row - first_row + 1, kPairPixels);
    const int32_t top = block * kBlockPixels;
    const int32_t first_shift = shift_of_[top], last_shift = shift_of_[top + kBlockPixels - 1];
    const int32_t least_shift = std::min(first_shift, last_shift);
    const int32_t v = plan.first_v + top;
    const Rect slab = {
        {plan.first_w + first_row + least_shift, flip_ == 0 ? v : ~v - (kBlockPixels - 1)},
        length + std::abs(last_shift - first_shift),
        kBlockPixels};
    const uint8_t* pixels = stroke.scratch.rows.data();
    ptrdiff_t stride = RoundUp(slab.width * kPixelBytes, kChunkBytes) + kChunkBytes;
    if (Contains(input.canvas, slab)) {
      pixels = input.At(stroke.plane, 0, slab.first);
      stride = input.planes.row_stride;
    } else {
      ReadRows(stroke.surroundings, stroke.plane, 0, slab, stroke.scratch.rows.data(), stride);
    }
    if (flip_ != 0) {
      pixels += (kBlockPixels - 1) * stride;
      stride = -stride;
    }
    std::array<const uint8_t*, kBlockPixels> rows;
#pragma GCC unroll 16
    for (ptrdiff_t i = 0; i < kBlockPixels; ++i) {
      rows[i] = pixels + i * stride + ptrdiff_t{shift_of_[top + i] - least_shift} * kPixelBytes;
    }
    kernels_.transpose(rows.data(), ptrdiff_t{length} * kPixelBytes,
                       &stroke.scratch.stage[first_row * stride_ + block * kBlockBytes], stride_);
  }

  void DrawRows(const ShearedTile& tile, std::span<const Line> lines, int32_t length,
                Destination to, const Stroke& stroke) const {
    const auto count = static_cast<int32_t>(lines.size());
    if (length % kPairPixels == 0 && !to.stream) {
      return kernels_.draw_lines(tile, lines.data(), count, to.first, to.stride, stroke.prefetcher);
    }
    constexpr int32_t kAtOnce = 4;
    uint8_t* const rows = stroke.scratch.rows.data();
    for (int32_t line = 0; line < count; line += kAtOnce) {
      const int32_t part = std::min(kAtOnce, count - line);
      kernels_.draw_lines(tile, &lines[line], part, rows, kMaxLineBytes, stroke.prefetcher);
      WriteRows(rows, kMaxLineBytes, ptrdiff_t{length} * kPixelBytes, part,
                {to.first + line * to.stride, to.stride, to.stream});
    }
  }

  void DrawColumns(const ShearedTile& tile, std::span<const Line> lines, int32_t length,
                   Destination to, const Stroke& stroke) const {
    const auto count = static_cast<int32_t>(lines.size());
    const ptrdiff_t line_bytes = ptrdiff_t{tile.pairs} * kPairBytes;
    const ptrdiff_t row_bytes = RoundUp(count * kPixelBytes, kPairBytes);
    uint8_t* const columns = stroke.scratch.rows.data();
    auto* const rows = reinterpret_cast<uint8_t*>(stroke.scratch.work.data());
    std::array<const uint8_t*, kBlockPixels> starts;
    for (int32_t i = 0; i < kBlockPixels; ++i) starts[i] = columns + i * line_bytes;
    for (int32_t line = 0; line < count; line += kBlockPixels) {
      kernels_.draw_lines(tile, &lines[line], std::min(kBlockPixels, count - line), columns,
                          line_bytes, stroke.prefetcher);
      kernels_.transpose(starts.data(), line_bytes, rows + ptrdiff_t{line} * kPixelBytes,
                         row_bytes);
    }
    WriteRows(rows, row_bytes, ptrdiff_t{count} * kPixelBytes, length, to);
  }

  const SeparableMap& map_;
  const Output& output_;
  const ShuffleKernels& kernels_;
  const bool by_rows_;  // Whether the lines are the rows of the output, or its columns.
  int64_t flip_;        // All ones where lines run up the input.
  int64_t slope_;       // du/dv along a line, times 2^kSlopeBits. At most 1 in magnitude.
  Size size_;           // Of a tile: cells along a line, and lines.
  int32_t stride_;      // Bytes from one row of the stage to the next.
  std::array<int16_t, kMaxStageStride> shift_of_;  // For each column of the stage.
  std::array<uint8_t, kMaxStageStride> shifts_;    // The same, for each byte.
  std::vector<PairTerms> terms_;
};

}  // namespace

std::unique_ptr<Painter> ShuffleGuesses(const Drawing& drawing) {
  const int32_t size = drawing.output.pixel_bytes;
  const ShuffleKernels* const kernels = FindShuffleKernels(size);
  if (kernels == nullptr) return nullptr;
  if (size == 1) return std::make_unique<Shuffler<1>>(drawing, *kernels);
  return std::make_unique<Shuffler<2>>(drawing, *kernels);
}

}  // namespace hingerot::redraw
