// The paper's Algorithm 2: stepping a two-layer picture in place.
//
// The paper keeps the whole rotation map, to tell which pixel of a cell is which. One small tag in
// each place is enough. Two pixels that share a cell are neighbors in the image, so their
// row + column differ by exactly 1, and the greater belongs to the later one in row-major order.
// A pixel's tag is that sum modulo 3, plus 1; an empty place has tag 0.
#include <vector>

#include "core/src/scene.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

constexpr uint8_t kEmpty = 0;

uint8_t TagOf(int32_t column, int32_t row) { return static_cast<uint8_t>((column + row) % 3 + 1); }
bool ComesAfter(uint8_t tag, uint8_t other) { return tag == other % 3 + 1; }

// A pixel on its way to a cell.
struct Lifted {
  int64_t cell;
  uint8_t tag;
  Fill value;
};

// A step lifts every moving pixel before it puts any down, because the cell that one enters may
// be full until another has left it.
template <class Writer>
class LayersObserver {
 public:
  LayersObserver(Writer writer, const Layout& layout, const uint8_t* image, uint8_t* buffer,
                 size_t logged_places, std::vector<Lifted>& lifted)
      : writer_(writer),
        layout_(layout),
        image_(image),
        second_(layout.canvas.cells()),
        values_(buffer),
        tags_(buffer + 2 * second_ * writer.bytes),
        logged_places_(logged_places),
        step_start_(writer.writes),
        lifted_(lifted) {}

  Writer writer() const { return writer_; }

  [[gnu::noinline]] void OnMove(const Move& move) {
    const Canvas& source = layout_.source;
    const int64_t pixel = source.CellAt(move.source);
    if (pixel < 0) return;
    Lifted& lifted = lifted_.emplace_back();
    lifted.cell = layout_.canvas.CellAt(move.to);
    lifted.tag =
        TagOf((move.source.x - source.top_left.x) / 2, (source.top_left.y - move.source.y) / 2);
    if (const int64_t cell = layout_.canvas.CellAt(move.from); cell >= 0) {
      Lift(cell, lifted);
    } else {
      std::memcpy(lifted.value.data(), image_ + pixel * writer_.bytes, writer_.bytes);
    }
  }

  [[gnu::noinline]] void OnStep(Hinge, Side) {
    for (const Lifted& lifted : lifted_) {
      if (lifted.cell >= 0) Put(lifted);
    }
    lifted_.clear();
    // A place may have been written twice: log its final value both times.
    for (; step_start_ < writer_.writes; ++step_start_) {
      std::memcpy(writer_.values + step_start_ * writer_.bytes, Value(writer_.cells[step_start_]),
                  writer_.bytes);
    }
    writer_.EndFrame();
  }

 private:
  uint8_t* Value(size_t place) const { return values_ + place * writer_.bytes; }

  void Set(size_t place, uint8_t tag, const uint8_t* value) {
    writer_.Add(place, value,
                (place < logged_places_) & CellsDiffer(Value(place), value, writer_.bytes));
    std::memcpy(Value(place), value, writer_.bytes);
    tags_[place] = tag;
  }

  void Lift(size_t cell, Lifted& lifted) {
    const bool on_top = tags_[cell] == lifted.tag;
    std::memcpy(lifted.value.data(), Value(on_top ? cell : cell + second_), writer_.bytes);
    if (on_top) Set(cell, tags_[cell + second_], Value(cell + second_));
    Set(cell + second_, kEmpty, layout_.fill.data());
  }

  void Put(const Lifted& lifted) {
    size_t place = lifted.cell;
    if (tags_[place] != kEmpty) {
      if (ComesAfter(lifted.tag, tags_[place])) {
        place += second_;
      } else {
        Set(place + second_, tags_[place], Value(place));
      }
    }
    Set(place, lifted.tag, lifted.value.data());
  }

  Writer writer_;
  const Layout& layout_;
  const uint8_t* image_;
  size_t second_;  // How many places further on a cell's second layer is.
  uint8_t* values_;
  uint8_t* tags_;
  size_t logged_places_;
  size_t step_start_;
  std::vector<Lifted>& lifted_;
};

// A stepping buffer holds both layers of values, then both layers of tags.
class LayersScene final : public Scene {
 public:
  LayersScene(std::span<const uint8_t> image, const PicturePlan& plan)
      : Scene({.disk = {plan.layout.source.Radius(), plan.layout.source.lattice()},
               .cells = plan.layout.canvas.cells() * plan.layers,
               .cell_bytes = static_cast<size_t>(plan.layout.pixel_bytes),
               .stepping_bytes = 2 * plan.layout.canvas.cells() * (plan.layout.pixel_bytes + 1),
               .scratch_bytes = plan.layout.source.cells(),
               .writes_per_move = 4}),
        image_(image),
        layout_(plan.layout) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                    const Resources& resources) override {
    if (buffer.size() == shape().frame_bytes()) {
      return DrawLayers(image_, layout_, angle, buffer, resources);
    }
    const size_t places = 2 * layout_.canvas.cells();
    HINGEROT_RETURN_IF_ERROR(
        DrawLayers(image_, layout_, angle, buffer.first(buffer.size() - places), resources));
    return DrawLayers(Tags(), {layout_.source, layout_.canvas, 1, {kEmpty}}, angle,
                      buffer.last(places), resources);
  }

  void Step(Steps steps, uint8_t* buffer, DeltaLog& log) override {
    log.Append(MostWrites(steps.hinges), steps.hinges.size(), [&](auto writer) {
      LayersObserver observer(writer, layout_, image_.data(), buffer, shape().cells, lifted_);
      Take(shape().disk, steps, observer);
      return observer.writer();
    });
  }

 private:
  // An image of tags. Each row is the one above, shifted by one.
  std::vector<uint8_t> Tags() const {
    const int32_t width = layout_.source.width;
    std::vector<uint8_t> pattern(width + 2);
    for (int32_t column = 0; column < width + 2; ++column) pattern[column] = TagOf(column, 0);
    std::vector<uint8_t> tags;
    tags.reserve(layout_.source.cells());
    for (int32_t row = 0; row < layout_.source.height; ++row) {
      tags.insert(tags.end(), pattern.begin() + row % 3, pattern.begin() + row % 3 + width);
    }
    return tags;
  }

  std::span<const uint8_t> image_;
  Layout layout_;
  std::vector<Lifted> lifted_;
};

}  // namespace

std::unique_ptr<Scene> MakeLayersScene(std::span<const uint8_t> image, const PicturePlan& plan) {
  return std::make_unique<LayersScene>(image, plan);
}

}  // namespace hingerot
