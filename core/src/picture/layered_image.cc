// The paper keeps the whole rotation map, to tell which pixel of a cell is which. One small tag in
// each place is enough. Two pixels that share a cell are neighbors in the image, so their
// row + column differ by exactly 1, and the greater belongs to the later one in row-major order.
// A pixel's tag is that sum modulo 3, plus 1; an empty place has tag 0.
#include "hingerot/core/layered_image.h"

#include <cstring>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/walk.h"

namespace hingerot {
namespace {

constexpr uint8_t kEmpty = 0;

uint8_t TagOf(int64_t pixel, Canvas source) {
  return static_cast<uint8_t>((pixel / source.width + pixel % source.width) % 3 + 1);
}
bool ComesAfter(uint8_t tag, uint8_t other) { return tag == other % 3 + 1; }

}  // namespace

// A step lifts every moving pixel before it puts any down, because the cell that one enters may
// be full until another has left it.
class LayeredImage::Mover {
 public:
  explicit Mover(LayeredImage& image)
      : layout_(image.layout_),
        values_(image.values_),
        tags_(image.tags_),
        second_(layout_.canvas.cells()) {}

  void OnMove(const Move& move) {
    const int64_t pixel = layout_.source.CellAt(move.source);
    if (pixel < 0) return;
    Lifted& lifted = lifted_.emplace_back();
    lifted.cell = layout_.canvas.CellAt(move.to);
    lifted.tag = TagOf(pixel, layout_.source);
    const size_t cell = layout_.canvas.CellAt(move.from);
    const bool on_top = tags_[cell] == lifted.tag;
    std::memcpy(lifted.value.data(), Value(on_top ? cell : cell + second_), layout_.pixel_bytes);
    if (on_top) Set(cell, tags_[cell + second_], Value(cell + second_));
    Set(cell + second_, kEmpty, layout_.fill.data());
  }

  void OnStep(Hinge, Side) {
    for (const auto& [cell, tag, value] : lifted_) {
      const bool goes_under = tags_[cell] != kEmpty && ComesAfter(tag, tags_[cell]);
      if (!goes_under) Set(cell + second_, tags_[cell], Value(cell));
      Set(goes_under ? cell + second_ : cell, tag, value.data());
    }
    lifted_.clear();
  }

 private:
  struct Lifted {
    size_t cell;  // Where it is going.
    uint8_t tag;
    Fill value;
  };

  uint8_t* Value(size_t place) const { return &values_[place * layout_.pixel_bytes]; }

  void Set(size_t place, uint8_t tag, const uint8_t* value) {
    std::memcpy(Value(place), value, layout_.pixel_bytes);
    tags_[place] = tag;
  }

  const Layout& layout_;
  std::span<uint8_t> values_;
  std::span<uint8_t> tags_;
  size_t second_;  // How many places further on a cell's second layer is.
  std::vector<Lifted> lifted_;
};

LayeredImage::LayeredImage(const Layout& layout, const Angle& angle)
    : layout_(layout),
      angle_(angle),
      values_(2 * layout.canvas.cells() * layout.pixel_bytes),
      tags_(2 * layout.canvas.cells()) {}

absl::StatusOr<LayeredImage> LayeredImage::Create(const ImageView& image, const Angle& angle,
                                                  const PictureOptions& options,
                                                  const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(Validate(image));
  if (image.pixel_bytes > kMaxPixelBytes) {
    return absl::OutOfRangeError(absl::StrCat("a pixel has ", image.pixel_bytes,
                                              " bytes, past the limit of ", kMaxPixelBytes));
  }
  HINGEROT_ASSIGN_OR_RETURN(
      const PicturePlan plan,
      PlanPicture(image, {.center = options.center, .fill = options.fill}, std::nullopt));
  const Layout& layout = plan.layout;
  HINGEROT_RETURN_IF_ERROR(ValidateSteppable(layout.source.Radius()));
  std::vector<uint8_t> tags(layout.source.cells());
  for (int64_t pixel = 0; pixel < std::ssize(tags); ++pixel)
    tags[pixel] = TagOf(pixel, layout.source);

  LayeredImage layered(layout, angle);
  HINGEROT_RETURN_IF_ERROR(DrawLayers(image.pixels, layout, angle, layered.values_, resources));
  HINGEROT_RETURN_IF_ERROR(DrawLayers(tags, {layout.source, layout.canvas, 1, {kEmpty}}, angle,
                                      layered.tags_, resources));
  return layered;
}

absl::Status LayeredImage::TurnTo(const Angle& angle, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(ValidateRange(angle_, angle));
  Mover mover(*this);
  const Disk disk{layout_.source.Radius(), layout_.source.lattice()};
  HINGEROT_RETURN_IF_ERROR(Turn(disk, angle_, angle, mover, resources));
  angle_ = angle;
  return absl::OkStatus();
}

}  // namespace hingerot
