// Stepping a `filled` picture: when the inverse map moves a cell, the cell shows another pixel.
#include <algorithm>

#include "core/src/sweep/scene.h"

namespace hingerot {
namespace {

template <class Writer>
struct FilledObserver {
  Writer writer;
  Canvas source, canvas;
  const uint8_t* image;
  const uint8_t* fill;
  uint8_t* frame;
  uint8_t* spare;  // Takes the writes that fall outside the canvas, which saves a branch.

  [[gnu::always_inline]] void OnMove(const Move& move) {
    const int64_t cell = canvas.CellAt(move.source);
    const int64_t pixel = source.CellAt(move.to);
    const uint8_t* const values[2] = {image + (pixel < 0 ? 0 : pixel) * writer.bytes, fill};
    uint8_t* const targets[2] = {frame + (cell < 0 ? 0 : cell) * writer.bytes, spare};
    const uint8_t* value = values[pixel < 0];
    uint8_t* target = targets[cell < 0];
    writer.Add(cell, value, (cell >= 0) & CellsDiffer(target, value, writer.bytes));
    std::memcpy(target, value, writer.bytes);
  }
  void OnStep(Hinge, Side) { writer.EndFrame(); }
};

// Asks for the cells and pixels that the steps are about to touch.
struct Prefetcher {
  Canvas source, canvas;
  size_t pixel_bytes;
  const uint8_t* image;
  const uint8_t* frame;

  [[gnu::always_inline]] void OnMove(const Move& move) const {
    const int64_t cell = std::max<int64_t>(canvas.CellAt(move.source), 0);
    const int64_t pixel = std::max<int64_t>(source.CellAt(move.to), 0);
    __builtin_prefetch(frame + cell * pixel_bytes, 1);
    __builtin_prefetch(image + pixel * pixel_bytes);
  }
  void OnStep(Hinge, Side) const {}
};

// From this size on, a step mostly waits for memory.
constexpr size_t kPrefetchFromBytes = size_t{2} << 20;

class FilledScene final : public Scene {
 public:
  FilledScene(std::span<const uint8_t> image, const PicturePlan& plan)
      : Scene({.disk = {plan.layout.canvas.Radius(), plan.layout.canvas.lattice()},
               .cells = plan.layout.canvas.cells(),
               .cell_bytes = static_cast<size_t>(plan.layout.pixel_bytes),
               .scratch_bytes = 0,
               .writes_per_move = 1}),
        image_(image),
        layout_(plan.layout) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                    const Resources& resources) override {
    return DrawFilled(image_, layout_, angle, buffer, resources);
  }

  void Step(Steps steps, uint8_t* buffer, DeltaLog& log) override {
    if (shape().frame_bytes() >= kPrefetchFromBytes) {
      Prefetcher ahead{layout_.source, layout_.canvas, shape().cell_bytes, image_.data(), buffer};
      Take<MapOf::kInverse>(shape().disk, steps, ahead);
    }
    log.Append(MostWrites(steps.hinges), steps.hinges.size(), [&](auto writer) {
      FilledObserver<decltype(writer)> observer{writer,        layout_.source,      layout_.canvas,
                                                image_.data(), layout_.fill.data(), buffer,
                                                spare_.data()};
      Take<MapOf::kInverse>(shape().disk, steps, observer);
      return observer.writer;
    });
  }

 private:
  std::span<const uint8_t> image_;
  Layout layout_;
  Fill spare_ = {};
};

}  // namespace

std::unique_ptr<Scene> MakeFilledScene(std::span<const uint8_t> image, const PicturePlan& plan) {
  return std::make_unique<FilledScene>(image, plan);
}

}  // namespace hingerot
