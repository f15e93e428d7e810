#include "core/src/redraw/gather/painter.h"

#include <algorithm>
#include <cstring>

#include "core/src/redraw/gather/move.h"
#include "core/src/redraw/gather/offsets.h"
#include "core/src/redraw/gather/stage.h"
#include "core/src/redraw/gather/tables.h"

namespace hingerot::redraw {
namespace {

constexpr int32_t kRowsPerPrefetch = 2;
static_assert(2 * kBandCells <= std::tuple_size_v<decltype(Scratch::work)>);

class Gatherer : public Painter {
 public:
  explicit Gatherer(const Drawing& drawing)
      : plan_(drawing),
        guesses_(drawing.map, plan_),
        output_(drawing.output),
        band_rows_(kBandCells / plan_.tile.width),
        move_(FindMover(plan_.pixel_bytes)) {}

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
    stroke.prefetcher.Spread(output_.layers * CeilDivide(height, kRowsPerPrefetch));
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
    Scratch& scratch = stroke.scratch;
    const int32_t step =
        stroke.prefetcher.empty() && !stroke.stream ? band_rows_ : kRowsPerPrefetch;
    const ptrdiff_t stride = output_.planes.row_stride;
    const ptrdiff_t bytes = ptrdiff_t{cells.width} * plan_.pixel_bytes;
    uint8_t* const out = output_.At(stroke.plane, layer, cells.first);
    for (int32_t row = 0; row < cells.height; row += step) {
      stroke.prefetcher.Step();
      const int32_t rows = std::min(step, cells.height - row);
      const Picks picks = {scratch.stage.data(),
                           &scratch.work[layer * kBandCells + row * plan_.tile.width],
                           plan_.tile.width,
                           {cells.width, rows}};
      if (stroke.stream) {
        move_(picks, scratch.rows.data(), bytes);
        WriteRows(scratch.rows.data(), bytes, bytes, rows, {out + row * stride, stride, true});
      } else {
        move_(picks, out + row * stride, stride);
      }
    }
  }

  const Output& output_;
  const int32_t band_rows_;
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
