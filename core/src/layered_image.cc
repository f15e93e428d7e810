#include "hingerot/core/layered_image.h"

#include <vector>

#include "core/src/scene.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {

struct LayeredImage::Parts {
  Layout layout;
  Angle angle;
  std::vector<uint8_t> buffer;
  std::unique_ptr<Scene> scene;
};

absl::StatusOr<LayeredImage> LayeredImage::Create(const ImageView& image, const Angle& angle,
                                                  const PictureOptions& options,
                                                  const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(Validate(image));
  const PictureOptions both{Mode::kLayers, CanvasRule::kFit, options.center, options.fill, true};
  HINGEROT_ASSIGN_OR_RETURN(const PicturePlan plan, PlanPicture(image, both, std::nullopt));
  const std::unique_ptr<Scene> first = MakeLayersScene(image.pixels, plan);
  HINGEROT_RETURN_IF_ERROR(ValidateSteppable(first->shape()));
  std::vector<uint8_t> buffer(first->shape().stepping_bytes);
  HINGEROT_RETURN_IF_ERROR(first->Draw(angle, buffer, resources));
  // No pixel ever leaves this canvas, so the scene that steps it gets no image.
  return LayeredImage(std::make_unique<Parts>(
      Parts{plan.layout, angle, std::move(buffer), MakeLayersScene({}, plan)}));
}

LayeredImage::LayeredImage(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}
LayeredImage::LayeredImage(LayeredImage&&) noexcept = default;
LayeredImage& LayeredImage::operator=(LayeredImage&&) noexcept = default;
LayeredImage::~LayeredImage() = default;

const Angle& LayeredImage::angle() const { return parts_->angle; }
const Layout& LayeredImage::layout() const { return parts_->layout; }

std::span<const uint8_t> LayeredImage::layers() const {
  return {parts_->buffer.data(), parts_->scene->shape().frame_bytes()};
}

absl::Status LayeredImage::TurnTo(const Angle& angle, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(ValidateRange(parts_->angle, angle));
  Scene& scene = *parts_->scene;
  DeltaLog unused(scene.shape().cell_bytes);
  const auto take = [&](Steps steps) {
    unused.Truncate(0);
    scene.Step(steps, parts_->buffer.data(), unused);
  };
  HINGEROT_RETURN_IF_ERROR(ForEachStep(scene.shape().disk, parts_->angle, angle, take, resources));
  parts_->angle = angle;
  return absl::OkStatus();
}

}  // namespace hingerot
