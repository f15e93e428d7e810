#include "core/src/redraw/tiles.h"

#include <algorithm>
#include <cstring>

#include "core/src/redraw/move.h"
#include "core/src/redraw/prefetch.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

// Memory is prefetched for a picture too large to stay in the cache, a little every few rows.
constexpr size_t kCachedBytes = 2 << 20;
constexpr int32_t kRowsPerPrefetch = 2;

// A task is at most a megabyte of pixels, so cancellation is prompt. Several for each thread even
// out a late start, or tiles that are only fill.
constexpr int64_t kMinTilesPerTask = 2;
constexpr int64_t kMaxTilesPerTask = 64;
constexpr int64_t kTasksPerThread = 8;

FillRun Repeat(const Fill& fill, size_t pixel_bytes) {
  FillRun run;
  std::memcpy(run.data(), fill.data(), pixel_bytes);
  for (size_t done = pixel_bytes; done < run.size(); done *= 2) {
    std::memcpy(&run[done], run.data(), std::min(done, run.size() - done));
  }
  return run;
}

// The cache lines of a footprint, in bytes from the anchor's pixel.
std::vector<ptrdiff_t> InputLines(const Footprint& footprint, const Planes<const uint8_t>& input) {
  std::vector<ptrdiff_t> lines;
  const ptrdiff_t size = input.pixel_bytes;
  for (int plane = 0; plane < input.count(); ++plane) {
    Cell first = {0, footprint.box.first.row};
    for (const Footprint::Run& run : footprint.runs) {
      const ptrdiff_t row = input.OffsetOf(plane, first);
      AddCacheLines(row + run.begin * size, row + run.end * size, lines);
      ++first.row;
    }
  }
  return lines;
}

// The cache lines of a tile that its left neighbor does not have, in bytes from its first pixel.
std::vector<ptrdiff_t> OutputLines(const Footprint& footprint, const Planes<uint8_t>& output) {
  std::vector<ptrdiff_t> lines;
  const ptrdiff_t bytes = ptrdiff_t{footprint.tile_width} * output.pixel_bytes;
  for (int plane = 0; plane < output.count(); ++plane) {
    for (int32_t row = 0; row < footprint.tile_height; ++row) {
      const ptrdiff_t begin = output.OffsetOf(plane, {0, row});
      AddCacheLines(begin + std::min(bytes, kCacheLineBytes) - 1, begin + bytes, lines);
    }
  }
  return lines;
}

template <class Byte>
uintptr_t AddressOf(const Planes<Byte>& planes, Cell cell) {
  return reinterpret_cast<uintptr_t>(planes.bytes.data()) + planes.OffsetOf(0, cell);
}

// Draws tiles, which are numbered in row-major order. Threads share one painter.
class Painter {
 public:
  explicit Painter(const Drawing& drawing)
      : drawing_(drawing),
        footprint_(drawing.footprint),
        input_(drawing.input),
        output_(drawing.output),
        across_(CeilDivide(output_.canvas.width, footprint_.tile_width)),
        fill_(Repeat(drawing.fill, output_.pixel_bytes)),
        move_(FindMover(output_.pixel_bytes)) {
    if (input_.bytes.size() > kCachedBytes) input_lines_ = InputLines(footprint_, input_);
    if (output_.bytes.size() > kCachedBytes) output_lines_ = OutputLines(footprint_, output_);
  }

  int64_t tiles() const {
    return across_ * CeilDivide(output_.canvas.height, footprint_.tile_height);
  }
  int64_t TileOf(Cell cell) const {
    return cell.row / footprint_.tile_height * across_ + cell.column / footprint_.tile_width;
  }

  void DrawTiles(int64_t begin, int64_t end) const {
    Scratch scratch;
    std::memcpy(&scratch.stage[kFillOffset], fill_.data(), kMaxPixelBytes);
    for (int64_t number = begin; number < end;) {
      Tile tile = TileAt(number++);
      if (footprint_.Touches(tile.anchor)) {
        DrawTile(tile, TileAt(number), scratch);
        continue;
      }
      // Empty tiles side by side are filled together, since long rows are quicker to write.
      for (; number < end && number % across_ != 0; ++number) {
        const Tile next = TileAt(number);
        if (footprint_.Touches(next.anchor)) break;
        tile.cells.width += next.cells.width;
      }
      FillCells(tile.cells);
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

  Tile TileAt(int64_t number) const {
    const Cell first = {static_cast<int32_t>(number % across_) * footprint_.tile_width,
                        static_cast<int32_t>(number / across_) * footprint_.tile_height};
    return {{first, std::min(footprint_.tile_width, output_.canvas.width - first.column),
             std::min(footprint_.tile_height, output_.canvas.height - first.row)},
            drawing_.map.Guess(first)};
  }

  void FillCells(Rect cells) const {
    const size_t bytes = static_cast<size_t>(cells.width) * output_.pixel_bytes;
    const size_t piece = fill_.size() - fill_.size() % output_.pixel_bytes;
    for (int plane = 0; plane < output_.count(); ++plane) {
      for (int32_t row = 0; row < cells.height; ++row) {
        uint8_t* const out = output_.At(plane, {cells.first.column, cells.first.row + row});
        for (size_t done = 0; done < bytes; done += piece) {
          std::memcpy(out + done, fill_.data(), std::min(piece, bytes - done));
        }
      }
    }
  }

  void DrawTile(const Tile& tile, const Tile& next, Scratch& scratch) const {
    for (int plane = 0; plane < input_.count(); ++plane) {
      LoadStage(footprint_, tile.anchor, input_.Plane(plane), fill_,
                &scratch.stage[plane * footprint_.plane_bytes]);
    }
    const int32_t steps = output_.count() * CeilDivide(tile.cells.height, kRowsPerPrefetch);
    const size_t needed = footprint_.Touches(next.anchor) ? input_lines_.size() : 0;
    std::array prefetchers = {
        Prefetcher(AddressOf(input_, next.anchor), {input_lines_.data(), needed}, steps),
        Prefetcher(AddressOf(output_, next.cells.first), output_lines_, steps)};
    Tile band = tile;
    for (int32_t left = tile.cells.height; left > 0; left -= kBandRows) {
      band.cells.height = std::min(left, kBandRows);
      drawing_.find_offsets(band, scratch.offsets);
      for (int plane = 0; plane < output_.count(); ++plane) {
        MoveBand(band.cells, plane, scratch, prefetchers);
      }
      band.cells.first.row += kBandRows;
    }
  }

  void MoveBand(Rect cells, int plane, const Scratch& scratch,
                std::span<Prefetcher, 2> prefetchers) const {
    const int32_t step =
        input_lines_.empty() && output_lines_.empty() ? kBandRows : kRowsPerPrefetch;
    const size_t stride = output_.stride();
    uint8_t* const out = output_.At(plane, cells.first);
    for (int32_t row = 0; row < cells.height; row += step) {
      for (Prefetcher& prefetcher : prefetchers) prefetcher.Step();
      move_(scratch.stage.data(), &scratch.offsets[plane].cells[row * kMaxTileWidth], cells.width,
            std::min(step, cells.height - row), out + row * stride, stride);
    }
  }

  const Drawing& drawing_;
  const Footprint& footprint_;
  const Planes<const uint8_t> input_;
  const Planes<uint8_t> output_;
  const int64_t across_;
  const FillRun fill_;
  const Mover move_;
  std::vector<ptrdiff_t> input_lines_;
  std::vector<ptrdiff_t> output_lines_;
};

}  // namespace

absl::Status Draw(const Drawing& drawing, const Resources& resources) {
  const Painter painter(drawing);
  const int threads = resources.pool != nullptr ? resources.pool->threads() : 1;
  const int64_t tiles = painter.tiles();
  const int64_t share =
      std::clamp(tiles / (kTasksPerThread * threads), kMinTilesPerTask, kMaxTilesPerTask);
  const int64_t tasks = (tiles + share - 1) / share;
  // Each task makes its own repairs, while its pixels are still in the cache.
  std::vector<std::vector<Cell>> repairs(tasks);
  for (const Cell cell : drawing.repairs) {
    if (Contains(drawing.output.canvas, cell))
      repairs[painter.TileOf(cell) / share].push_back(cell);
  }
  return ParallelFor(resources, tasks, [&](int64_t task) {
    painter.DrawTiles(task * share, std::min(tiles, (task + 1) * share));
    for (const Cell cell : repairs[task]) painter.Repair(cell);
  });
}

}  // namespace hingerot::redraw
