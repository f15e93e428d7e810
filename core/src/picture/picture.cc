#include "hingerot/core/picture.h"

#include "absl/strings/str_cat.h"
#include "core/src/redraw/arguments.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/shear.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

// All that planning and drawing need to know of a mode.
struct ModeRules {
  Canvas (*fit)(Canvas source, const Angle& angle);
  Canvas (*fit_full_turn)(Canvas source);
  absl::Status (*draw)(Planes<const uint8_t> images, const PicturePlan& plan, const Angle& angle,
                       Planes<uint8_t> out, const Resources& resources);
  bool has_second_layer;
  // Whether each cell looks up its source, as borders and the inner canvas assume.
  bool looks_up_sources;
};

absl::StatusOr<ModeRules> RulesOf(Mode mode) {
  switch (mode) {
    case Mode::kFilled:
      return ModeRules{FitCanvas, FullTurnCanvas,
                       [](auto images, auto& plan, auto& angle, auto out, auto& resources) {
                         return DrawFilledPlanes(images, plan.layout, angle, out, resources);
                       },
                       /*has_second_layer=*/false, /*looks_up_sources=*/true};
    case Mode::kLayers:
      return ModeRules{FitCanvas, FullTurnCanvas,
                       [](auto images, auto& plan, auto& angle, auto out, auto& resources) {
                         return DrawLayersPlanes(images, plan.layout, plan.layers, angle, out,
                                                 resources);
                       },
                       /*has_second_layer=*/true, /*looks_up_sources=*/false};
    case Mode::kShear:
      return ModeRules{ShearFitCanvas, ShearFullTurnCanvas,
                       [](auto images, auto& plan, auto& angle, auto out, auto& resources) {
                         return DrawShearPlanes(images, plan.layout, angle, out, resources);
                       },
                       /*has_second_layer=*/false, /*looks_up_sources=*/false};
  }
  return InField("mode", absl::InvalidArgumentError("it is not a known value"));
}

absl::Status Conflict(const char* field, const char* why) {
  return Blame(absl::InvalidArgumentError(why), {reasons::kOptionsConflict, field});
}

absl::Status CheckOptions(const PictureOptions& options, const ModeRules& rules,
                          int32_t pixel_bytes) {
  if (options.second_layer && !rules.has_second_layer) {
    return Conflict("second_layer", "a second layer exists only in layers mode");
  }
  if (options.border != Border::kConstant && !rules.looks_up_sources) {
    return Conflict("border", "only filled mode has borders; the others show each pixel just once");
  }
  if (options.canvas == CanvasRule::kInner && !rules.looks_up_sources) {
    return Conflict("canvas",
                    "only filled mode has an inner canvas; the others exist to keep every pixel, "
                    "and a crop drops some. Give a size to crop anyway");
  }
  if (options.size && options.canvas != CanvasRule::kFit) {
    return Conflict("size", "a size takes the place of the canvas, so give only one of them");
  }
  if (pixel_bytes > kMaxPixelBytes && !options.wide_fill.empty()) {
    return ValidateFill(options.wide_fill.size(), pixel_bytes);
  }
  return absl::OkStatus();
}

absl::Status CheckSize(Size size) {
  const std::string name = absl::StrCat(size.width, "x", size.height);
  if (size.width < 1 || size.height < 1) return absl::InvalidArgumentError(name + " has no cells");
  if (size.width <= kMaxCanvasSide && size.height <= kMaxCanvasSide) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat("a side is past the limit of ", kMaxCanvasSide));
}

absl::StatusOr<Canvas> ChooseCanvas(Canvas source, const PictureOptions& options,
                                    const ModeRules& rules, const std::optional<Angle>& angle) {
  switch (options.canvas) {
    case CanvasRule::kFit: {
      const Canvas fit = angle ? rules.fit(source, *angle) : rules.fit_full_turn(source);
      if (!options.size || *options.size == Size{fit.width, fit.height}) return fit;
      HINGEROT_RETURN_IF_ERROR(InField("size", CheckSize(*options.size)));
      return SizedCanvas(source.lattice(), options.size->width, options.size->height);
    }
    case CanvasRule::kSame:
      return angle && !options.center ? SameCanvas(source, *angle) : source;
    case CanvasRule::kInner:
      if (const auto inner = angle ? InnerCanvas(source, *angle) : FullTurnInnerCanvas(source)) {
        return *inner;
      }
      return Blame(absl::InvalidArgumentError(
                       angle ? "the inner canvas is empty: the image is too thin at this angle"
                             : "the inner canvas is empty: the center must lie inside the image"),
                   {reasons::kUnsuitedToImage, "canvas"});
  }
  return InField("canvas", absl::InvalidArgumentError("it is not a known value"));
}

}  // namespace

absl::StatusOr<PicturePlan> PlanPicture(const ImageView& image, const PictureOptions& options,
                                        const std::optional<Angle>& angle) {
  HINGEROT_RETURN_IF_ERROR(ValidateShape(image.width, image.height, image.pixel_bytes));
  const Center center = options.center.value_or(Center::Default(image.width, image.height));
  HINGEROT_RETURN_IF_ERROR(
      Center::FromPixels(center.half_column / 2.0, center.half_row / 2.0).status());
  HINGEROT_ASSIGN_OR_RETURN(const ModeRules rules, RulesOf(options.mode));
  HINGEROT_RETURN_IF_ERROR(CheckOptions(options, rules, image.pixel_bytes));
  const Canvas source = Canvas::Around(center, image.width, image.height);
  HINGEROT_ASSIGN_OR_RETURN(const Canvas canvas, ChooseCanvas(source, options, rules, angle));
  return PicturePlan{
      {source, canvas, image.pixel_bytes, options.fill, options.wide_fill, options.border},
      options.mode,
      options.second_layer ? 2 : 1};
}

absl::Status DrawPlanes(Planes<const uint8_t> images, const PicturePlan& plan, const Angle& angle,
                        Planes<uint8_t> out, const Resources& resources) {
  HINGEROT_ASSIGN_OR_RETURN(const ModeRules rules, RulesOf(plan.mode));
  return rules.draw(images, plan, angle, out, resources);
}

absl::Status DrawPicture(std::span<const uint8_t> image, const PicturePlan& plan,
                         const Angle& angle, std::span<uint8_t> out, const Resources& resources) {
  const Layout& layout = plan.layout;
  HINGEROT_RETURN_IF_ERROR(
      redraw::CheckPacked(layout, image.size(), out.size(), plan.layers, plan.layers));
  const int64_t bytes = layout.pixel_bytes;
  return DrawPlanes({image.data(), layout.source.width * bytes}, plan, angle,
                    {out.data(), layout.canvas.width * bytes}, resources);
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
