#include "core/src/redraw/tiles.h"

#include <algorithm>
#include <cstring>

#include "core/src/redraw/gather/move.h"
#include "core/src/redraw/prefetch.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

// Memory is prefetched for a picture too large to stay in the cache, a little every few rows.
constexpr ptrdiff_t kCachedBytes = 2 << 20;
constexpr int32_t kRowsPerPrefetch = 2;

// A task is at most a megabyte of pixels, so cancellation is prompt. Several for each thread even
// out a late start, or tiles that are only fill.
constexpr int64_t kMinTilesPerTask = 2;
constexpr int64_t kMaxTilesPerTask = 64;
constexpr int64_t kTasksPerThread = 8;

FillRun Repeat(const uint8_t* fill, size_t pixel_bytes) {
  FillRun run;
  std::memcpy(run.data(), fill, pixel_bytes);
  for (size_t done = pixel_bytes; done < run.size(); done *= 2) {
    std::memcpy(&run[done], run.data(), std::min(done, run.size() - done));
  }
  return run;
}

// The cache lines of a footprint, in bytes from the anchor's pixel.
std::vector<ptrdiff_t> InputLines(const Footprint& footprint, const Input& input) {
  std::vector<ptrdiff_t> lines;
  const ptrdiff_t size = input.pixel_bytes;
  for (int32_t layer = 0; layer < input.layers; ++layer) {
    Cell first = {0, footprint.box.first.row};
    for (const Footprint::Run& run : footprint.runs) {
      const ptrdiff_t row = input.OffsetOf(layer, first);
      AddCacheLines(row + run.begin * size, row + run.end * size, lines);
      ++first.row;
    }
  }
  return lines;
}

// The cache lines of a tile that its left neighbor does not have, in bytes from its first pixel.
std::vector<ptrdiff_t> OutputLines(const Footprint& footprint, const Output& output) {
  std::vector<ptrdiff_t> lines;
  const ptrdiff_t bytes = ptrdiff_t{footprint.tile_width} * output.pixel_bytes;
  for (int32_t layer = 0; layer < output.layers; ++layer) {
    for (int32_t row = 0; row < footprint.tile_height; ++row) {
      const ptrdiff_t begin = output.OffsetOf(layer, {0, row});
      AddCacheLines(begin + std::min(bytes, kCacheLineBytes) - 1, begin + bytes, lines);
    }
  }
  return lines;
}

template <class Byte>
uintptr_t AddressOf(const Raster<Byte>& raster, int64_t plane, Cell cell) {
  return reinterpret_cast<uintptr_t>(raster.planes.Row(plane, 0)) + raster.OffsetOf(0, cell);
}

void DrawCell(const Drawing& drawing, Cell cell, int64_t first_plane, int64_t end_plane) {
  const Sources sources = drawing.find_sources(cell);
  for (int64_t plane = first_plane; plane < end_plane; ++plane) {
    const uint8_t* const pixels = drawing.input.planes.Row(plane, 0);
    for (int32_t layer = 0; layer < drawing.output.layers; ++layer) {
      const std::optional<ptrdiff_t> source = sources[layer];
      std::memcpy(drawing.output.At(plane, layer, cell), source ? pixels + *source : drawing.fill,
                  drawing.output.pixel_bytes);
    }
  }
}

// Draws tiles, which are numbered in row-major order. Threads share one painter.
class Painter {
 public:
  Painter(const Drawing& drawing, const Tiling& tiling)
      : drawing_(drawing),
        tiling_(tiling),
        footprint_(tiling.footprint),
        input_(drawing.input),
        output_(drawing.output),
        across_(CeilDivide(output_.canvas.width, footprint_.tile_width)),
        fill_(Repeat(drawing.fill, output_.pixel_bytes)),
        move_(FindMover(output_.pixel_bytes)) {
    if (input_.bytes() > kCachedBytes) input_lines_ = InputLines(footprint_, input_);
    if (output_.bytes() > kCachedBytes) output_lines_ = OutputLines(footprint_, output_);
  }

  int64_t tiles() const {
    return across_ * CeilDivide(output_.canvas.height, footprint_.tile_height);
  }
  int64_t TileOf(Cell cell) const {
    return cell.row / footprint_.tile_height * across_ + cell.column / footprint_.tile_width;
  }

  void DrawTiles(int64_t plane, int64_t begin, int64_t end) const {
    Scratch scratch;
    std::memcpy(&scratch.stage[kFillOffset], fill_.data(), kMaxPixelBytes);
    for (int64_t number = begin; number < end;) {
      Tile tile = TileAt(number++);
      if (Touches(tile.anchor)) {
        DrawTile(plane, tile, TileAt(number), scratch);
        continue;
      }
      // Empty tiles side by side are filled together, since long rows are quicker to write.
      for (; number < end && number % across_ != 0; ++number) {
        const Tile next = TileAt(number);
        if (Touches(next.anchor)) break;
        tile.cells.width += next.cells.width;
      }
      FillCells(plane, tile.cells);
    }
  }

 private:
  struct Scratch {
    alignas(kCacheLineBytes) std::array<uint8_t, kStageBytes> stage;
    std::array<Offsets, 2> offsets;
  };

  bool Touches(Cell anchor) const {
    return drawing_.border != Border::kConstant || footprint_.Touches(anchor);
  }

  Tile TileAt(int64_t number) const {
    const Cell first = {static_cast<int32_t>(number % across_) * footprint_.tile_width,
                        static_cast<int32_t>(number / across_) * footprint_.tile_height};
    return {{first, std::min(footprint_.tile_width, output_.canvas.width - first.column),
             std::min(footprint_.tile_height, output_.canvas.height - first.row)},
            tiling_.map.Guess(first)};
  }

  void FillCells(int64_t plane, Rect cells) const {
    const size_t bytes = static_cast<size_t>(cells.width) * output_.pixel_bytes;
    const size_t piece = fill_.size() - fill_.size() % output_.pixel_bytes;
    for (int32_t layer = 0; layer < output_.layers; ++layer) {
      for (int32_t row = 0; row < cells.height; ++row) {
        uint8_t* const out = output_.At(plane, layer, {cells.first.column, cells.first.row + row});
        for (size_t done = 0; done < bytes; done += piece) {
          std::memcpy(out + done, fill_.data(), std::min(piece, bytes - done));
        }
      }
    }
  }

  void DrawTile(int64_t plane, const Tile& tile, const Tile& next, Scratch& scratch) const {
    LoadStage(footprint_, tile.anchor, input_, plane, drawing_.border, fill_, scratch.stage.data());
    const int32_t steps = output_.layers * CeilDivide(tile.cells.height, kRowsPerPrefetch);
    const size_t needed = Touches(next.anchor) ? input_lines_.size() : 0;
    std::array prefetchers = {
        Prefetcher(AddressOf(input_, plane, next.anchor), {input_lines_.data(), needed}, steps),
        Prefetcher(AddressOf(output_, plane, next.cells.first), output_lines_, steps)};
    Tile band = tile;
    for (int32_t left = tile.cells.height; left > 0; left -= kBandRows) {
      band.cells.height = std::min(left, kBandRows);
      tiling_.find_offsets(band, scratch.offsets);
      for (int32_t layer = 0; layer < output_.layers; ++layer) {
        MoveBand(band.cells, plane, layer, scratch, prefetchers);
      }
      band.cells.first.row += kBandRows;
    }
  }

  void MoveBand(Rect cells, int64_t plane, int32_t layer, const Scratch& scratch,
                std::span<Prefetcher, 2> prefetchers) const {
    const int32_t step =
        input_lines_.empty() && output_lines_.empty() ? kBandRows : kRowsPerPrefetch;
    const ptrdiff_t stride = output_.planes.row_stride;
    uint8_t* const out = output_.At(plane, layer, cells.first);
    for (int32_t row = 0; row < cells.height; row += step) {
      for (Prefetcher& prefetcher : prefetchers) prefetcher.Step();
      move_(scratch.stage.data(), &scratch.offsets[layer].cells[row * kMaxTileWidth], cells.width,
            std::min(step, cells.height - row), out + row * stride, stride);
    }
  }

  const Drawing& drawing_;
  const Tiling& tiling_;
  const Footprint& footprint_;
  const Input input_;
  const Output output_;
  const int64_t across_;
  const FillRun fill_;
  const Mover move_;
  std::vector<ptrdiff_t> input_lines_;
  std::vector<ptrdiff_t> output_lines_;
};

}  // namespace

absl::Status DrawByTiles(const Drawing& drawing, const Tiling& tiling, const Resources& resources) {
  const Painter painter(drawing, tiling);
  const int threads = resources.pool != nullptr ? resources.pool->threads() : 1;
  const int64_t tiles = painter.tiles();
  const int64_t share =
      std::clamp(tiles / (kTasksPerThread * threads), kMinTilesPerTask, kMaxTilesPerTask);
  const int64_t tasks = (tiles + share - 1) / share;
  // Each task makes its own repairs, while its pixels are still in the cache.
  std::vector<std::vector<Cell>> repairs(tasks);
  for (const Cell cell : tiling.repairs) {
    if (Contains(drawing.output.canvas, cell))
      repairs[painter.TileOf(cell) / share].push_back(cell);
  }
  return ParallelFor(resources, tasks * drawing.output.planes.count, [&](int64_t number) {
    const int64_t plane = number / tasks, task = number % tasks;
    painter.DrawTiles(plane, task * share, std::min(tiles, (task + 1) * share));
    for (const Cell cell : repairs[task]) DrawCell(drawing, cell, plane, plane + 1);
  });
}

absl::Status DrawByCells(const Drawing& drawing, const Resources& resources) {
  const Canvas canvas = drawing.output.canvas;
  return ParallelFor(resources, canvas.height, [&](int64_t row) {
    for (int32_t column = 0; column < canvas.width; ++column) {
      DrawCell(drawing, {column, static_cast<int32_t>(row)}, 0, drawing.output.planes.count);
    }
  });
}

}  // namespace hingerot::redraw
