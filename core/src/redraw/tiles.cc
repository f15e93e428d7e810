#include "core/src/redraw/tiles.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>
#include <utility>

#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

constexpr int32_t kCacheLineBytes = 64;

// Copies pixels from the stage to one row of the output. All but the last are moved as a whole
// power of two of bytes, whose excess the next overwrites.
template <size_t kBytes>
void MoveRow(const uint8_t* stage, const uint16_t* offsets, int32_t count, uint8_t* out) {
  constexpr size_t kMove = std::bit_ceil(kBytes);
  for (; count >= kColumnGroup; count -= kColumnGroup) {
#pragma GCC unroll 8
    for (int32_t i = 0; i < kColumnGroup; i += 2) {
      // One load for two offsets, since loads and stores are what limits this loop.
      uint32_t pair;
      std::memcpy(&pair, offsets + i, sizeof(pair));
      if constexpr (std::endian::native == std::endian::big) pair = std::rotl(pair, 16);
      std::memcpy(out + i * kBytes, stage + (pair & 0xFFFF), kMove);
      std::memcpy(out + (i + 1) * kBytes, stage + (pair >> 16),
                  i + 2 < kColumnGroup ? kMove : kBytes);
    }
    offsets += kColumnGroup;
    out += kColumnGroup * kBytes;
  }
  for (int32_t i = 0; i < count; ++i) std::memcpy(out + i * kBytes, stage + offsets[i], kBytes);
}

using RowMover = void (*)(const uint8_t*, const uint16_t*, int32_t, uint8_t*);

template <size_t... kLess>
constexpr std::array<RowMover, sizeof...(kLess)> RowMovers(std::index_sequence<kLess...>) {
  return {&MoveRow<kLess + 1>...};
}
constexpr auto kRowMovers = RowMovers(std::make_index_sequence<kMaxPixelBytes>());

FillRun Repeat(const Fill& fill, size_t pixel_bytes) {
  FillRun run;
  std::memcpy(run.data(), fill.data(), pixel_bytes);
  for (size_t done = pixel_bytes; done < run.size(); done *= 2) {
    std::memcpy(&run[done], run.data(), std::min(done, run.size() - done));
  }
  return run;
}

// An address on each cache line of a footprint, in bytes from the anchor's pixel.
std::vector<ptrdiff_t> CacheLines(const Footprint& footprint, const Planes<const uint8_t>& input) {
  std::vector<ptrdiff_t> lines;
  for (int plane = 0; plane < input.count(); ++plane) {
    auto row = static_cast<ptrdiff_t>(plane * input.plane_bytes() +
                                      footprint.box.first.row * input.stride());
    for (const Footprint::Run run : footprint.runs) {
      const ptrdiff_t last = row + run.end * input.pixel_bytes - 1;
      for (ptrdiff_t at = row + run.begin * input.pixel_bytes; at < last; at += kCacheLineBytes) {
        lines.push_back(at);
      }
      lines.push_back(last);
      row += static_cast<ptrdiff_t>(input.stride());
    }
  }
  return lines;
}

// Takes a number, since a prefetch may point outside any buffer and a pointer may not.
void Prefetch(uintptr_t address) {
  __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
}

int32_t CeilDivide(int32_t a, int32_t b) { return (a + b - 1) / b; }

// Cuts the output into blocks of tiles, each a task for one thread.
class Blocks {
 public:
  Blocks(const Footprint& footprint, Canvas canvas, int threads) : canvas_(canvas) {
    const int32_t rows = std::min(128, canvas.height / (4 * threads));
    width_ = CeilDivide(1024, footprint.tile_width) * footprint.tile_width;
    height_ = std::max(1, rows / footprint.tile_height) * footprint.tile_height;
    across_ = CeilDivide(canvas.width, width_);
  }

  int64_t count() const { return int64_t{across_} * CeilDivide(canvas_.height, height_); }
  int64_t Of(Cell cell) const {
    return int64_t{cell.row / height_} * across_ + cell.column / width_;
  }
  Rect At(int64_t block) const {
    const Cell first = {static_cast<int32_t>(block % across_) * width_,
                        static_cast<int32_t>(block / across_) * height_};
    return {first, std::min(width_, canvas_.width - first.column),
            std::min(height_, canvas_.height - first.row)};
  }

 private:
  Canvas canvas_;
  int32_t width_;
  int32_t height_;
  int32_t across_;
};

class Painter {
 public:
  explicit Painter(const Drawing& drawing)
      : drawing_(drawing),
        footprint_(drawing.footprint),
        output_(drawing.output),
        fill_(Repeat(drawing.fill, output_.pixel_bytes)) {
    if (drawing.input.bytes.size() > 256 << 10) lines_ = CacheLines(footprint_, drawing.input);
  }

  void DrawBlock(Rect block) const {
    Scratch scratch;
    std::memcpy(&scratch.stage[kFillOffset], fill_.data(), kMaxPixelBytes);
    const int32_t count = CeilDivide(block.width, footprint_.tile_width) *
                          CeilDivide(block.height, footprint_.tile_height);
    Tile tile = TileOf(block, 0);
    for (int32_t i = 1; i <= count; ++i) {
      const Tile next = TileOf(block, i);
      if (footprint_.Touches(tile.anchor)) {
        DrawTile(tile, next, scratch);
      } else {
        FillTile(tile.cells);
      }
      tile = next;
    }
  }

  void Repair(Cell cell) const {
    const std::array<const uint8_t*, 2> pixels = drawing_.find_pixels(cell);
    for (int plane = 0; plane < output_.count(); ++plane) {
      std::memcpy(output_.At(plane, cell), pixels[plane] != nullptr ? pixels[plane] : fill_.data(),
                  output_.pixel_bytes);
    }
  }

 private:
  struct Scratch {
    alignas(kCacheLineBytes) std::array<uint8_t, kStageBytes> stage;
    std::array<Offsets, 2> offsets;
  };

  Tile TileOf(Rect block, int32_t index) const {
    const int32_t across = CeilDivide(block.width, footprint_.tile_width);
    const int32_t left = index % across * footprint_.tile_width;
    const int32_t top = index / across * footprint_.tile_height;
    const Cell first = {block.first.column + left, block.first.row + top};
    return {{first, std::min(footprint_.tile_width, block.width - left),
             std::min(footprint_.tile_height, block.height - top)},
            drawing_.map.Guess(first)};
  }

  void FillTile(Rect cells) const {
    for (int plane = 0; plane < output_.count(); ++plane) {
      uint8_t* const out = output_.At(plane, cells.first);
      for (int32_t row = 0; row < cells.height; ++row) {
        std::memcpy(out + row * output_.stride(), fill_.data(), cells.width * output_.pixel_bytes);
      }
    }
  }

  // Spreads requests for the input and output of the `next` tile among the rows of this one, so
  // that memory works while the CPU does.
  void DrawTile(const Tile& tile, const Tile& next, Scratch& scratch) const {
    const Planes<const uint8_t>& input = drawing_.input;
    for (int plane = 0; plane < input.count(); ++plane) {
      LoadStage(footprint_, tile.anchor, input.Plane(plane), fill_,
                &scratch.stage[plane * footprint_.plane_bytes]);
    }
    drawing_.find_offsets(tile, scratch.offsets);

    const RowMover move_row = kRowMovers[output_.pixel_bytes - 1];
    const uintptr_t next_input = reinterpret_cast<uintptr_t>(input.bytes.data()) +
                                 next.anchor.row * input.stride() +
                                 next.anchor.column * input.pixel_bytes;
    std::span<const ptrdiff_t> lines = lines_;
    if (!footprint_.Touches(next.anchor)) lines = {};
    const size_t lines_per_row = lines.size() / (tile.cells.height * output_.count()) + 1;
    const size_t row_bytes = lines_.empty() ? 0 : footprint_.tile_width * output_.pixel_bytes;
    const size_t stride = output_.stride();
    for (int plane = 0; plane < output_.count(); ++plane) {
      uint8_t* const out = output_.At(plane, tile.cells.first);
      for (int32_t row = 0; row < tile.cells.height; ++row) {
        const size_t share = std::min(lines_per_row, lines.size());
        for (const ptrdiff_t line : lines.first(share)) Prefetch(next_input + line);
        lines = lines.subspan(share);
        const uintptr_t next_output =
            reinterpret_cast<uintptr_t>(out + row * stride) + 2 * row_bytes - 1;
        for (size_t at = 0; at < row_bytes; at += kCacheLineBytes) Prefetch(next_output - at);
        move_row(scratch.stage.data(), &scratch.offsets[plane].cells[row * kMaxTileSide],
                 tile.cells.width, out + row * stride);
      }
    }
  }

  const Drawing& drawing_;
  const Footprint& footprint_;
  const Planes<uint8_t> output_;
  const FillRun fill_;
  std::vector<ptrdiff_t> lines_;  // Empty if the input is small enough to stay in the cache.
};

}  // namespace

absl::Status Draw(const Drawing& drawing, const Resources& resources) {
  const Blocks blocks(drawing.footprint, drawing.output.canvas,
                      resources.pool != nullptr ? resources.pool->threads() : 1);
  // Each block makes its own repairs, while its pixels are still in the cache.
  std::vector<std::vector<Cell>> repairs(blocks.count());
  for (const Cell cell : drawing.repairs) {
    if (Contains(drawing.output.canvas, cell)) repairs[blocks.Of(cell)].push_back(cell);
  }
  const Painter painter(drawing);
  return ParallelFor(resources, blocks.count(), [&](int64_t block) {
    painter.DrawBlock(blocks.At(block));
    for (const Cell cell : repairs[block]) painter.Repair(cell);
  });
}

}  // namespace hingerot::redraw
