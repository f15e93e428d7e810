#include "core/src/redraw/tiles.h"

#include <algorithm>
#include <cstring>
#include <span>
#include <utility>

#include "core/src/redraw/footprint.h"
#include "core/src/redraw/prefetch.h"
#include "core/src/redraw/runs.h"
#include "core/src/redraw/stretch.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::redraw {
namespace {

// An output larger than this would push its own input out of the cache, so it is streamed. That
// pays later where tiles share cache lines, since those cannot be streamed.
constexpr int64_t kStreamedBytes = 6 << 20;
constexpr int64_t kStreamedBytesUnaligned = 16 << 20;

// Work is counted in bytes of output. A task is worth handing to another thread, and short enough
// for prompt cancellation. Several for each thread even out a late start, or tiles of fill.
constexpr int64_t kMinTaskWork = 12 << 10;
constexpr int64_t kMaxTaskWork = 1 << 20;
constexpr int64_t kTasksPerThread = 4;
// The planes of one task share each tile's set-up, so the channels of a tensor stay together.
constexpr int64_t kMinPlanesPerTask = 4;

int64_t Parts(int64_t whole, int64_t part) { return (whole + part - 1) / part; }

// The numbers [begin, end).
struct Range {
  int64_t begin;
  int64_t end;
};

// Calls task(pieces, planes) until each of that many pieces of each plane is drawn.
template <class Task>
absl::Status Share(const Output& output, int64_t pieces, const Resources& resources, Task task) {
  const int64_t planes = output.planes.count;
  const int threads = resources.pool != nullptr ? resources.pool->threads() : 1;
  const int64_t work =
      std::clamp(output.bytes() * planes / (kTasksPerThread * threads), kMinTaskWork, kMaxTaskWork);
  const int64_t most_planes = std::max(kMinPlanesPerTask, work / output.bytes());
  const int64_t groups = Parts(planes, most_planes);
  const int64_t group_bytes = output.bytes() * std::min(planes, most_planes);
  const int64_t parts = std::clamp<int64_t>(group_bytes / work, 1, pieces);
  const auto run = [&](int64_t number) {
    const int64_t group = number / parts, part = number % parts;
    task(Range{pieces * part / parts, pieces * (part + 1) / parts},
         Range{group * most_planes, std::min(planes, (group + 1) * most_planes)});
  };
  return ParallelFor(resources, groups * parts, std::cref(run));
}

void DrawCell(const Drawing& drawing, Cell cell, Range planes) {
  const Sources sources = drawing.find_sources(cell);
  for (int64_t plane = planes.begin; plane < planes.end; ++plane) {
    const uint8_t* const pixels = drawing.input.planes.Row(plane, 0);
    for (int32_t layer = 0; layer < drawing.output.layers; ++layer) {
      const std::optional<ptrdiff_t> source = sources[layer];
      std::memcpy(drawing.output.At(plane, layer, cell), source ? pixels + *source : drawing.fill,
                  drawing.output.pixel_bytes);
    }
  }
}

// Whether each row of a tile is whole cache lines.
bool IsAligned(Size tile, const Output& output) {
  const auto bits = reinterpret_cast<intptr_t>(output.planes.data) |
                    tile.width * output.pixel_bytes | output.planes.row_stride |
                    output.planes.plane_stride;
  return bits % kCacheLineBytes == 0;
}

// An offset on each cache line of a footprint, however it is aligned, from the anchor's pixel.
// Mirrored, it has left for right.
std::vector<ptrdiff_t> InputLines(const Footprint& footprint, const Input& input, bool mirrored) {
  std::vector<ptrdiff_t> lines;
  for (int32_t layer = 0; layer < input.layers; ++layer) {
    for (Rect row : footprint.slabs) {
      if (mirrored) row.first.column = 1 - row.first.column - row.width;
      const ptrdiff_t begin = input.OffsetOf(layer, row.first);
      const ptrdiff_t last = begin + ptrdiff_t{row.width} * input.pixel_bytes - 1;
      for (ptrdiff_t at = begin; at < last; at += kCacheLineBytes) lines.push_back(at);
      lines.push_back(last);
    }
  }
  return lines;
}

// The same for the lines of a tile that its left neighbor does not have, from its first pixel. Of
// a row that is streamed, only a line that it shares with its right neighbor is read.
std::vector<ptrdiff_t> OutputLines(Size tile, const Output& output, bool stream) {
  const ptrdiff_t bytes = ptrdiff_t{tile.width} * output.pixel_bytes;
  std::vector<ptrdiff_t> lines;
  if (stream && IsAligned(tile, output)) return lines;
  for (int32_t layer = 0; layer < output.layers; ++layer) {
    for (int32_t row = 0; row < tile.height; ++row) {
      const ptrdiff_t begin = output.OffsetOf(layer, {0, row});
      for (ptrdiff_t at = kCacheLineBytes; !stream && at < bytes; at += kCacheLineBytes) {
        lines.push_back(begin + at - 1);
      }
      lines.push_back(begin + bytes - 1);
    }
  }
  return lines;
}

template <class Byte>
uintptr_t AddressOf(const Raster<Byte>& raster, int64_t plane, Cell cell) {
  return reinterpret_cast<uintptr_t>(raster.planes.Row(plane, 0)) + raster.OffsetOf(0, cell);
}

// The tiles of a drawing, numbered in row-major order. Threads share one.
class Tiling {
 public:
  Tiling(const Drawing& drawing, const Painter& painter)
      : drawing_(drawing),
        output_(drawing.output),
        painter_(painter),
        surroundings_(drawing),
        size_(painter.tile_size()),
        across_(CeilDivide(output_.canvas.width, size_.width)),
        stream_(output_.bytes() >
                (IsAligned(size_, output_) ? kStreamedBytes : kStreamedBytesUnaligned)) {
    if (drawing.input.bytes() > kCachedBytes) {
      const Footprint footprint(drawing, size_, /*rows_per_slab=*/1);
      input_lines_ = InputLines(footprint, drawing.input, /*mirrored=*/false);
      if (drawing.border == Border::kReflect || drawing.border == Border::kSymmetric) {
        mirrored_lines_ = InputLines(footprint, drawing.input, /*mirrored=*/true);
      }
    }
    if (output_.bytes() > kCachedBytes) output_lines_ = OutputLines(size_, output_, stream_);
  }

  int64_t count() const { return across_ * CeilDivide(output_.canvas.height, size_.height); }
  int64_t TileOf(Cell cell) const {
    return cell.row / size_.height * across_ + cell.column / size_.width;
  }

  void Draw(Range tiles, Range planes) const {
    Scratch scratch;
    Tile next = TileAt(tiles.begin);
    for (int64_t number = tiles.begin + 1; number <= tiles.end; ++number) {
      Tile tile = std::exchange(next, TileAt(number));
      if (!IsFill(tile)) {
        Paint(tile, next, planes, scratch);
        continue;
      }
      // Tiles of fill side by side are drawn together, since long rows are quicker to write.
      for (; number < tiles.end && next.cells.first.column > 0 && IsFill(next); ++number) {
        tile.cells.width += std::exchange(next, TileAt(number + 1)).cells.width;
      }
      Fill(tile.cells, planes);
    }
    if (stream_) FinishStreaming();
  }

 private:
  // Past the last tile, one with no cells.
  Tile TileAt(int64_t number) const {
    const Cell first = {static_cast<int32_t>(number % across_) * size_.width,
                        static_cast<int32_t>(number / across_) * size_.height};
    const Rect cells = {first, std::min(size_.width, output_.canvas.width - first.column),
                        std::min(size_.height, output_.canvas.height - first.row)};
    Rect needs = drawing_.map.GuessBounds(cells);
    needs.width += drawing_.reach;
    needs.height += drawing_.reach;
    return {cells, drawing_.map.Guess(first), needs};
  }

  bool IsFill(const Tile& tile) const {
    return drawing_.border == Border::kConstant && !Overlaps(drawing_.input.canvas, tile.needs);
  }

  void Fill(Rect cells, Range planes) const {
    const int32_t most = kMaxRunBytes / kCacheLineBytes / output_.pixel_bytes * kCacheLineBytes;
    const int32_t piece = most > 0 ? most : kMaxRunBytes / output_.pixel_bytes;
    for (int64_t plane = planes.begin; plane < planes.end; ++plane) {
      for (int32_t layer = 0; layer < output_.layers; ++layer) {
        for (int32_t done = 0; done < cells.width; done += piece) {
          uint8_t* const to =
              output_.At(plane, layer, {cells.first.column + done, cells.first.row});
          const ptrdiff_t count = std::min(piece, cells.width - done);
          WriteRows(surroundings_.fill.data(), 0, count * output_.pixel_bytes, cells.height,
                    {to, output_.planes.row_stride, stream_});
        }
      }
    }
  }

  void Paint(const Tile& tile, const Tile& next, Range planes, Scratch& scratch) const {
    for (int64_t plane = planes.begin; plane < planes.end; ++plane) {
      Prefetcher prefetcher =
          plane + 1 < planes.end ? Prefetch(tile, plane + 1) : Prefetch(next, planes.begin);
      painter_.Paint(
          {tile, plane, plane > planes.begin, stream_, surroundings_, prefetcher, scratch});
    }
  }

  Prefetcher Prefetch(const Tile& tile, int64_t plane) const {
    return {LinesReadBy(tile, plane), {AddressOf(output_, plane, tile.cells.first), output_lines_}};
  }

  // A border that repeats moves a footprint to where its middle folds, and may flip it. Flipped
  // both ways, it has the same shape again.
  Prefetcher::Lines LinesReadBy(const Tile& tile, int64_t plane) const {
    const Input& input = drawing_.input;
    const Rect needs = tile.needs;
    if (input_lines_.empty()) return {};
    if (drawing_.border == Border::kConstant || drawing_.border == Border::kEdge) {
      if (!Overlaps(input.canvas, needs)) return {};
      return {AddressOf(input, plane, tile.anchor), input_lines_};
    }
    const Cell middle = {needs.first.column + needs.width / 2, needs.first.row + needs.height / 2};
    const Stretch across = StretchFrom(drawing_.border, middle.column, input.canvas.width);
    const Stretch down = StretchFrom(drawing_.border, middle.row, input.canvas.height);
    const int32_t flip = across.step * down.step;
    const Cell anchor = {across.first + flip * (tile.anchor.column - middle.column),
                         down.first + tile.anchor.row - middle.row};
    return {AddressOf(input, plane, anchor), flip < 0 ? mirrored_lines_ : input_lines_};
  }

  const Drawing& drawing_;
  const Output& output_;
  const Painter& painter_;
  const Surroundings surroundings_;
  const Size size_;
  const int64_t across_;
  const bool stream_;
  std::vector<ptrdiff_t> input_lines_;
  std::vector<ptrdiff_t> mirrored_lines_;
  std::vector<ptrdiff_t> output_lines_;
};

}  // namespace

absl::Status DrawTiles(const Drawing& drawing, const Painter& painter, std::vector<Cell> repairs,
                       const Resources& resources) {
  const Tiling tiling(drawing, painter);
  const auto tile_of = [&](Cell cell) { return tiling.TileOf(cell); };
  std::erase_if(repairs, [&](Cell cell) { return !Contains(drawing.output.canvas, cell); });
  std::ranges::sort(repairs, {}, tile_of);
  return Share(drawing.output, tiling.count(), resources, [&](Range tiles, Range planes) {
    tiling.Draw(tiles, planes);
    // Each task makes its own repairs, while its pixels are still in the cache.
    for (auto cell = std::ranges::lower_bound(repairs, tiles.begin, {}, tile_of);
         cell != repairs.end() && tile_of(*cell) < tiles.end; ++cell) {
      DrawCell(drawing, *cell, planes);
    }
  });
}

absl::Status DrawCells(const Drawing& drawing, const Resources& resources) {
  const Canvas canvas = drawing.output.canvas;
  const auto count = static_cast<int64_t>(canvas.cells());
  return Share(drawing.output, count, resources, [&](Range cells, Range planes) {
    for (int64_t i = cells.begin; i < cells.end; ++i) {
      DrawCell(drawing,
               {static_cast<int32_t>(i % canvas.width), static_cast<int32_t>(i / canvas.width)},
               planes);
    }
  });
}

}  // namespace hingerot::redraw
