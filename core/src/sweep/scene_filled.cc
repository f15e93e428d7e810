// Stepping a `filled` picture: when the inverse map moves a cell, the cell shows another pixel.
#include <algorithm>
#include <vector>

#include "core/src/sweep/disk_scene.h"

namespace hingerot {
namespace {

// Gives the number of the pixel that a point shows, or -1 for the fill.
struct ConstantBorder {
  Canvas source;
  int64_t operator()(HalfPoint z) const { return source.CellAt(z); }
};

// The same for the other borders, from tables that are indexed by whole pixels from the center.
struct FoldedBorder {
  const uint32_t* columns;
  const uint32_t* row_starts;
  int64_t operator()(HalfPoint z) const {
    return int64_t{row_starts[z.y >> 1]} + columns[z.x >> 1];
  }
};

template <class Writer, class PixelAt>
struct FilledObserver {
  Writer writer;
  PixelAt pixel_at;
  Canvas canvas;
  const uint8_t* image;
  const uint8_t* fill;
  uint8_t* frame;
  uint8_t* spare;  // Takes the writes that fall outside the canvas, which saves a branch.

  [[gnu::always_inline]] void OnMove(const Move& move) {
    const int64_t cell = canvas.CellAt(move.source);
    const int64_t pixel = pixel_at(move.to);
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
template <class PixelAt>
struct Prefetcher {
  PixelAt pixel_at;
  Canvas canvas;
  size_t pixel_bytes;
  const uint8_t* image;
  const uint8_t* frame;

  [[gnu::always_inline]] void OnMove(const Move& move) const {
    const int64_t cell = std::max<int64_t>(canvas.CellAt(move.source), 0);
    const int64_t pixel = std::max<int64_t>(pixel_at(move.to), 0);
    __builtin_prefetch(frame + cell * pixel_bytes, 1);
    __builtin_prefetch(image + pixel * pixel_bytes);
  }
  void OnStep(Hinge, Side) const {}
};

// From this size on, a step mostly waits for memory.
constexpr size_t kPrefetchFromBytes = size_t{2} << 20;

class FilledScene final : public DiskScene {
 public:
  FilledScene(std::span<const uint8_t> image, const Layout& layout, Disk disk)
      : DiskScene(disk, layout.pixel_bytes, /*scratch_bytes=*/0, /*writes_per_move=*/1),
        image_(image),
        layout_(layout),
        spare_(layout.pixel_bytes) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                    const Resources& resources) override {
    return DrawFilled(image_, layout_, angle, buffer, resources);
  }

  void Step(Steps steps, uint8_t* buffer, DeltaLog& log) override {
    if (layout_.border == Border::kConstant) {
      return Step(ConstantBorder{layout_.source}, steps, buffer, log);
    }
    // The map takes no point of the disk further than this.
    const int32_t reach = disk().radius + 2;
    if (columns_.empty()) FoldLines(reach);
    Step(FoldedBorder{&columns_[reach], &row_starts_[reach]}, steps, buffer, log);
  }

 private:
  void FoldLines(int32_t reach) {
    const Canvas source = layout_.source;
    const Point first = ToPixels(source.top_left);
    for (int32_t i = -reach; i <= reach; ++i) {
      columns_.push_back(Fold(layout_.border, i - first.x, source.width));
      const uint32_t row = Fold(layout_.border, first.y - i, source.height);
      row_starts_.push_back(row * source.width);
    }
  }

  template <class PixelAt>
  void Step(PixelAt pixel_at, Steps steps, uint8_t* buffer, DeltaLog& log) {
    const Canvas canvas = layout_.canvas;
    if (canvas.cells() * shape().cell_bytes >= kPrefetchFromBytes) {
      Prefetcher<PixelAt> ahead{pixel_at, canvas, shape().cell_bytes, image_.data(), buffer};
      Take<MapOf::kInverse>(disk(), steps, ahead);
    }
    log.Append(MostWrites(steps.hinges), steps.hinges.size(), [&](auto writer) {
      FilledObserver<decltype(writer), PixelAt> observer{
          writer, pixel_at, canvas, image_.data(), layout_.fill_pixel(), buffer, spare_.data()};
      Take<MapOf::kInverse>(disk(), steps, observer);
      return observer.writer;
    });
  }

  std::span<const uint8_t> image_;
  Layout layout_;
  std::vector<uint8_t> spare_;
  std::vector<uint32_t> columns_, row_starts_;
};

}  // namespace

std::unique_ptr<Scene> MakeFilledScene(std::span<const uint8_t> image, const Course& course) {
  return std::make_unique<FilledScene>(image, course.info.picture->layout, course.info.disk);
}

}  // namespace hingerot
