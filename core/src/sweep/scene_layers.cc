// Stepping a `layers` picture whose image is at hand. A pixel that moves is on the edge of the cell
// it leaves and of the one it enters, so whatever else is in either is one of its four neighbors.
// Both cells are therefore rewritten from the image, with nothing stored beside the frame.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/src/sweep/disk_scene.h"
#include "hingerot/core/rotation.h"

namespace hingerot {
namespace {

// The rotation map of one side of a hinge.
class MapAtHinge {
 public:
  MapAtHinge(Hinge hinge, Side side) : hinge_(hinge), side_(side) {
    const HalfPoint z = hinge.source();
    const double root = std::sqrt(static_cast<double>(hinge.discriminant()));
    const auto norm = static_cast<double>(Norm(z));
    cos_ = (1.0 * z.x * hinge.line() + z.y * root) / norm;
    sin_ = (z.x * root - 1.0 * z.y * hinge.line()) / norm;
  }

  bool Takes(HalfPoint z, HalfPoint cell) {
    // Cos and sin are within 2^-51 and coordinates below 2^18, so `distance` is within 2^-31.
    constexpr double kError = 0x1p-30;
    const double distance = std::max(std::abs(z.x * cos_ - z.y * sin_ - cell.x),
                                     std::abs(z.x * sin_ + z.y * cos_ - cell.y));
    if (std::abs(distance - 1) > kError) return distance < 1;
    if (!exact_) exact_.emplace(Angle::FromHinge(hinge_, side_));
    return exact_->Map(z) == cell;
  }

 private:
  Hinge hinge_;
  Side side_;
  double cos_, sin_;
  std::optional<Rotation> exact_;
};

class LayersScene final : public DiskScene {
 public:
  LayersScene(std::span<const uint8_t> image, const PicturePlan& plan, Disk disk)
      : DiskScene(disk, plan.layout.pixel_bytes, /*scratch_bytes=*/plan.layout.source.cells() / 16,
                  /*writes_per_move=*/2 * static_cast<size_t>(plan.layers)),
        image_(image),
        plan_(plan) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> frame,
                    const Resources& resources) override {
    return DrawLayers(image_, plan_.layout, angle, frame, resources);
  }

  void Step(Steps steps, uint8_t* frame, DeltaLog& log) override {
    log.Append(MostWrites(steps.hinges), steps.hinges.size(), [&](auto writer) {
      for (const Triple triple : steps.hinges) {
        FindRewrites(Hinge(disk().lattice, triple), steps.from, steps.to);
        for (const auto [place, value] : rewrites_) writer.Overwrite(place, frame, value);
        writer.EndFrame();
      }
      return writer;
    });
  }

 private:
  struct Rewrite {
    size_t place;
    const uint8_t* value;
  };

  void FindRewrites(Hinge hinge, Side from, Side to) {
    rewrites_.clear();
    MapAtHinge map(hinge, to);
    ForEachMove(disk(), hinge, from, to, [&](const Move& move) {
      if (plan_.layout.source.CellAt(move.source) < 0) return;
      RewriteCell(move.from, move.source, false, map);
      RewriteCell(move.to, move.source, true, map);
    });
  }

  // `z` is a pixel on the edge of `cell`, and is in it after the step if it `enters`.
  void RewriteCell(HalfPoint cell, HalfPoint z, bool enters, MapAtHinge& map) {
    const Layout& layout = plan_.layout;
    const int64_t place = layout.canvas.CellAt(cell);
    if (place < 0) return;
    std::array<const uint8_t*, 2> layers = {layout.fill_pixel(), layout.fill_pixel()};
    size_t found = 0;
    const std::array<HalfPoint, 5> row_major = {
        {{z.x, z.y + 2}, {z.x - 2, z.y}, z, {z.x + 2, z.y}, {z.x, z.y - 2}}};
    for (const HalfPoint candidate : row_major) {
      if (!(candidate == z ? enters : map.Takes(candidate, cell))) continue;
      const int64_t pixel = layout.source.CellAt(candidate);
      if (pixel >= 0) layers[found++] = &image_[pixel * layout.pixel_bytes];
    }
    for (int32_t layer = 0; layer < plan_.layers; ++layer) {
      rewrites_.push_back({place + layer * layout.canvas.cells(), layers[layer]});
    }
  }

  std::span<const uint8_t> image_;
  PicturePlan plan_;
  std::vector<Rewrite> rewrites_;
};

}  // namespace

std::unique_ptr<Scene> MakeLayersScene(std::span<const uint8_t> image, const Course& course) {
  return std::make_unique<LayersScene>(image, *course.info.picture, course.info.disk);
}

}  // namespace hingerot
