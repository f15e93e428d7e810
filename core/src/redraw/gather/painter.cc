#include "core/src/redraw/gather/painter.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/src/redraw/gather/in_place.h"
#include "core/src/redraw/gather/move.h"
#include "core/src/redraw/gather/offsets.h"
#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/gather/tables.h"
#include "core/src/redraw/tiles.h"

namespace hingerot::redraw {
namespace {

static_assert(2 * kBandCells <= std::tuple_size_v<decltype(Scratch::work)>);

// How many rows are moved between two steps of the prefetcher. They fit Scratch::rows.
int32_t RowsPerStep(Size tile, int32_t pixel_bytes) {
  return std::clamp(1536 / (tile.width * pixel_bytes), 1, 8);
}

// Moves the pixels of some rows, a few at a time if the prefetcher or the stream has work between.
template <class Offset>
void Move(Mover move, Picks picks, const Offset* offsets, int32_t rows_per_step, Destination to,
          const Stroke& stroke) {
  const int32_t height = picks.size.height;
  const int32_t step = stroke.prefetcher.empty() && !to.stream ? height : rows_per_step;
  const ptrdiff_t bytes = ptrdiff_t{picks.size.width} * picks.pixel_bytes;
  uint8_t* const rows = stroke.scratch.rows.data();
  for (int32_t row = 0; row < height; row += step) {
    stroke.prefetcher.Step();
    picks.offsets = offsets + row * picks.pitch;
    picks.size.height = std::min(step, height - row);
    uint8_t* const out = to.first + row * to.stride;
    if (to.stream) {
      move(picks, rows, bytes);
      WriteRows(rows, bytes, bytes, picks.size.height, {out, to.stride, true});
    } else {
      move(picks, out, to.stride);
    }
  }
}

uintptr_t Address(const uint8_t* bytes) { return reinterpret_cast<uintptr_t>(bytes); }

// For how many of the first `most` cells of a row a typical cache holds all the pixels at once.
// Rows of the input that lie nearly a power of two apart compete for a few of its sets.
int32_t UncrowdedCells(const Drawing& drawing, int32_t most) {
  constexpr size_t kSets = 64;
  constexpr int kWays = 8;
  if (drawing.input.end() <= ptrdiff_t{kSets} * kWays * kCacheLineBytes) return most;
  std::array<uint8_t, kSets> lines = {};
  size_t previous = 0;
  for (int32_t i = 0; i < most; ++i) {
    const size_t line =
        static_cast<size_t>(drawing.input.OffsetOf(0, drawing.map.Guess({i, 0}))) / kCacheLineBytes;
    if (std::exchange(previous, line) != line && ++lines[line % kSets] > kWays) return i;
  }
  return most;
}

class InPlaceGatherer final : public Painter {
 public:
  InPlaceGatherer(const Drawing& drawing, Size tile)
      : plan_(drawing, tile),
        output_(drawing.output),
        rows_per_step_(RowsPerStep(tile, output_.pixel_bytes)),
        move_plain_(FindMover(output_.pixel_bytes, Offsets::k32Bits)),
        move_tagged_(FindMover(output_.pixel_bytes, Offsets::kTagged)) {}

  Size tile_size() const override { return plan_.tile; }

  void Paint(const Stroke& stroke) const override {
    auto* const offsets = reinterpret_cast<int32_t*>(stroke.scratch.stage.data());
    if (!stroke.again) FindInPlace(plan_, stroke.tile, offsets);
    const Input& input = stroke.surroundings.input;
    const uint8_t* const plane = input.planes.Row(stroke.plane, 0);
    const bool tagged =
        (plan_.tail || plan_.border == Border::kConstant) && !plan_.PlainFor(stroke.tile.needs);
    std::array<uint8_t, kMaxPixelBytes> tail = {};
    if (tagged && plan_.tail) std::memcpy(tail.data(), plane + *plan_.tail, input.pixel_bytes);
    const Rect cells = stroke.tile.cells;
    const Picks picks = {
        .bases = {Address(plane), Address(tail.data()) - (kInTail << kTagShift),
                  Address(stroke.surroundings.fill.data()) - (uintptr_t{kInFill} << kTagShift)},
        .pitch = plan_.tile.width,
        .size = {cells.width, cells.height},
        .pixel_bytes = input.pixel_bytes};
    stroke.prefetcher.Spread(CeilDivide(cells.height, rows_per_step_));
    Move(tagged ? move_tagged_ : move_plain_, picks, offsets, rows_per_step_,
         {output_.At(stroke.plane, 0, cells.first), output_.planes.row_stride, stroke.stream},
         stroke);
  }

 private:
  const InPlacePlan plan_;
  const Output& output_;
  const int32_t rows_per_step_;
  const Mover move_plain_;
  const Mover move_tagged_;
};

class Gatherer : public Painter {
 public:
  explicit Gatherer(const Drawing& drawing)
      : plan_(drawing),
        guesses_(drawing.map, plan_),
        output_(drawing.output),
        band_rows_(kBandCells / plan_.tile.width),
        rows_per_step_(RowsPerStep(plan_.tile, plan_.pixel_bytes)),
        move_(FindMover(plan_.pixel_bytes, Offsets::k16Bits)) {}

  Size tile_size() const final { return plan_.tile; }

  void Paint(const Stroke& stroke) const final {
    uint8_t* const stage = stroke.scratch.stage.data();
    std::memcpy(stage + kFillOffset, stroke.surroundings.fill.data(), kMaxPixelBytes);
    for (int32_t layer = 0; layer < stroke.surroundings.input.layers; ++layer) {
      for (Rect slab : plan_.slabs) {
        uint8_t* const to = &stage[layer * plan_.layer_bytes + plan_.OffsetOf(slab.first)];
        slab.first.column += stroke.tile.anchor.column;
        slab.first.row += stroke.tile.anchor.row;
        ReadRows(stroke.surroundings, stroke.plane, layer, slab, to, plan_.stride);
      }
    }
    const int32_t height = stroke.tile.cells.height;
    stroke.prefetcher.Spread(output_.layers * CeilDivide(height, rows_per_step_));
    Tile band = stroke.tile;
    for (int32_t left = height; left > 0; left -= band_rows_) {
      band.cells.height = std::min(left, band_rows_);
      if (!stroke.again || height > band_rows_) FindOffsets(band, stroke.scratch.work.data());
      for (int32_t layer = 0; layer < output_.layers; ++layer) MoveBand(band.cells, layer, stroke);
      band.cells.first.row += band_rows_;
    }
  }

 protected:
  // Those for the second layer of the output begin kBandCells further on.
  virtual void FindOffsets(const Tile& band, uint16_t* offsets) const = 0;

  const StagePlan plan_;
  const GuessTables guesses_;

 private:
  void MoveBand(Rect cells, int32_t layer, const Stroke& stroke) const {
    const Picks picks = {.bases = {Address(stroke.scratch.stage.data())},
                         .pitch = plan_.tile.width,
                         .size = {cells.width, cells.height},
                         .pixel_bytes = plan_.pixel_bytes};
    Move(move_, picks, &stroke.scratch.work[layer * kBandCells], rows_per_step_,
         {output_.At(stroke.plane, layer, cells.first), output_.planes.row_stride, stroke.stream},
         stroke);
  }

  const Output& output_;
  const int32_t band_rows_;
  const int32_t rows_per_step_;
  const Mover move_;
};

class GuessGatherer final : public Gatherer {
 public:
  using Gatherer::Gatherer;

 private:
  void FindOffsets(const Tile& band, uint16_t* offsets) const override {
    FindGuesses(guesses_, plan_, band, offsets);
  }
};

class LayeredGuessGatherer final : public Gatherer {
 public:
  using Gatherer::Gatherer;

 private:
  void FindOffsets(const Tile& band, uint16_t* offsets) const override {
    FindLayeredGuesses(guesses_, plan_, band, offsets);
  }
};

class LayerGatherer final : public Gatherer {
 public:
  LayerGatherer(const Drawing& drawing, const SeparableMap& forward)
      : Gatherer(drawing), layers_(drawing.map, forward) {}

 private:
  void FindOffsets(const Tile& band, uint16_t* offsets) const override {
    FindLayers(guesses_, layers_, plan_, band, offsets, offsets + kBandCells);
  }

  const LayerTables layers_;
};

}  // namespace

std::unique_ptr<Painter> GatherInPlace(const Drawing& drawing, bool even_if_slower) {
  if (!InPlacePlan::Fits(drawing)) return nullptr;
  const Canvas canvas = drawing.output.canvas;
  const int32_t size = drawing.output.pixel_bytes;
  const bool cached = drawing.input.bytes() <= kCachedBytes;
  // A small tile is less often at an edge, and a large one has less to prefetch for each cell.
  const int32_t side = cached && canvas.cells() > 64 * 64 ? 32 : 64;
  const int32_t uncrowded = UncrowdedCells(drawing, side);
  int32_t width = side;
  while (width > std::max(uncrowded, kColumnGroup)) width /= 2;
  // Memory is slow to take part of a cache line at a time.
  const bool slower = width > uncrowded || (!cached && width * size < 2 * kCacheLineBytes);
  if (slower && !even_if_slower) return nullptr;
  const Size most = {width, width < side ? 64 : side};
  return std::make_unique<InPlaceGatherer>(drawing,
                                           Size{EvenPart(canvas.width, most.width, kColumnGroup),
                                                EvenPart(canvas.height, most.height, 1)});
}

std::unique_ptr<Painter> GatherGuesses(const Drawing& drawing) {
  return std::make_unique<GuessGatherer>(drawing);
}

std::unique_ptr<Painter> GatherLayeredGuesses(const Drawing& drawing) {
  return std::make_unique<LayeredGuessGatherer>(drawing);
}

std::unique_ptr<Painter> GatherLayers(const Drawing& drawing, const SeparableMap& forward) {
  return std::make_unique<LayerGatherer>(drawing, forward);
}

}  // namespace hingerot::redraw
