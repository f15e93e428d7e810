#include "hingerot/core/picture.h"

#include "hingerot/core/status_macros.h"

namespace hingerot {

absl::StatusOr<PicturePlan> PlanPicture(const ImageView& image, const PictureOptions& options,
                                        const std::optional<Angle>& angle) {
  HINGEROT_RETURN_IF_ERROR(ValidateShape(image.width, image.height, image.pixel_bytes));
  const Center center = options.center.value_or(Center::Default(image.width, image.height));
  HINGEROT_RETURN_IF_ERROR(
      Center::FromPixels(center.half_column / 2.0, center.half_row / 2.0).status());
  if (options.second_layer && options.mode != Mode::kLayers) {
    return absl::InvalidArgumentError("a second layer exists only in layers mode");
  }
  const Canvas source = Canvas::Around(center, image.width, image.height);
  Canvas canvas = source;
  if (options.canvas == CanvasRule::kFit) {
    canvas = angle ? FitCanvas(source, *angle) : FullTurnCanvas(source);
  } else if (angle && !options.center) {
    canvas = SameCanvas(source, *angle);
  }
  return PicturePlan{
      {source, canvas, image.pixel_bytes, options.fill, options.wide_fill, options.border},
      options.mode,
      options.second_layer ? 2 : 1};
}

absl::Status DrawPicture(std::span<const uint8_t> image, const PicturePlan& plan,
                         const Angle& angle, std::span<uint8_t> out, const Resources& resources) {
  return plan.mode == Mode::kFilled ? DrawFilled(image, plan.layout, angle, out, resources)
                                    : DrawLayers(image, plan.layout, angle, out, resources);
}

absl::StatusOr<Picture> Rotate(const ImageView& image, const Angle& angle,
                               const PictureOptions& options, const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(Validate(image));
  HINGEROT_ASSIGN_OR_RETURN(const PicturePlan plan, PlanPicture(image, options, angle));
  Picture picture{plan.layout.canvas, std::vector<uint8_t>(plan.bytes())};
  HINGEROT_RETURN_IF_ERROR(DrawPicture(image.pixels, plan, angle, picture.pixels, resources));
  return picture;
}

}  // namespace hingerot
