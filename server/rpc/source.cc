#include "server/rpc/source.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "core/support/sample_type.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"
#include "server/rpc/requests.h"

namespace hingerot::server {
namespace {

// The meaning of each value of an enum of the proto, by its number.
constexpr std::array kModes = {Mode::kFilled, Mode::kFilled, Mode::kLayers, Mode::kShear};
constexpr std::array kCanvases = {CanvasRule::kFit, CanvasRule::kFit, CanvasRule::kSame,
                                  CanvasRule::kInner};
constexpr std::array kBorders = {Border::kConstant, Border::kConstant,  Border::kEdge,
                                 Border::kReflect,  Border::kSymmetric, Border::kWrap};
static_assert(kModes.size() == v1::Mode_ARRAYSIZE && kCanvases.size() == v1::Canvas_ARRAYSIZE &&
              kBorders.size() == v1::Border_ARRAYSIZE);

template <class T, size_t kCount>
absl::StatusOr<T> ReadEnum(const char* field, int number, const std::array<T, kCount>& meanings) {
  if (number < 0 || number >= std::ssize(meanings)) return UnknownValue(field, number);
  return meanings[number];
}

absl::Status ReadState(const std::string& bytes, Source& source, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const State state, hingerot::ReadState(AsBytes(bytes)));
  const StateInfo& info = state.info;
  const int32_t sample_bytes = support::SampleBytes(info.sample_type);
  if (sample_bytes == 0 || info.pixel_bytes % sample_bytes != 0) {
    return absl::DataLossError("the state is forged or miswritten: its sample type is not valid");
  }
  if (source.options.center && *source.options.center != state.layout.source.center()) {
    return Blame(
        absl::InvalidArgumentError("center: a state keeps the center that it was made with"),
        {reasons::kOptionsConflict, "center"});
  }
  const size_t size = state.layout.source.cells() * info.pixel_bytes;
  HINGEROT_RETURN_IF_ERROR(call.Reserve(size, "the state's image"));
  source.restored.reset(new uint8_t[size]);
  source.image = {info.width, info.height, info.pixel_bytes, {source.restored.get(), size}};
  source.options.center = info.center;
  source.options.fill = info.fill;
  source.options.wide_fill = info.wide_fill;
  source.angle = info.angle;
  source.sample_type = static_cast<v1::SampleType>(info.sample_type);
  source.metadata = info.metadata;
  return RestoreImage(state, {source.restored.get(), size}, call.resources());
}

absl::Status ReadFill(const std::string& fill, Source& source) {
  if (fill.empty()) return absl::OkStatus();
  HINGEROT_RETURN_IF_ERROR(ValidateFill(fill.size(), source.image.pixel_bytes));
  if (fill.size() > kMaxPixelBytes) {
    source.options.wide_fill = AsBytes(fill);
  } else {
    std::copy(fill.begin(), fill.end(), source.options.fill.begin());
  }
  return absl::OkStatus();
}

}  // namespace

StateInfo Source::AsState() const {
  return {.width = image.width,
          .height = image.height,
          .pixel_bytes = image.pixel_bytes,
          .center = options.center,
          .fill = options.fill,
          .angle = angle,
          .sample_type = static_cast<uint32_t>(sample_type),
          .metadata = metadata,
          .wide_fill = options.wide_fill};
}

absl::StatusOr<PictureOptions> ReadPictureOptions(const v1::PictureOptions& options) {
  PictureOptions result{.second_layer = options.second_layer()};
  HINGEROT_ASSIGN_OR_RETURN(result.mode, ReadEnum("mode", options.mode(), kModes));
  HINGEROT_ASSIGN_OR_RETURN(result.canvas, ReadEnum("canvas", options.canvas(), kCanvases));
  HINGEROT_ASSIGN_OR_RETURN(result.border, ReadEnum("border", options.border(), kBorders));
  if (options.has_center()) {
    HINGEROT_ASSIGN_OR_RETURN(result.center, ReadCenter(options.center(), "center"));
  }
  if (options.has_size()) {
    const auto side = [](uint32_t n) {
      return static_cast<int32_t>(std::min<uint32_t>(n, INT32_MAX));
    };
    result.size = {side(options.size().width()), side(options.size().height())};
  }
  return result;
}

v1::Border ToProto(Border border) {
  return static_cast<v1::Border>(std::find(kBorders.begin() + 1, kBorders.end(), border) -
                                 kBorders.begin());
}

absl::StatusOr<Source> ReadSource(const v1::Image* image, const std::string& state,
                                  const v1::PictureOptions& options, Call& call) {
  Source source;
  HINGEROT_ASSIGN_OR_RETURN(source.options, ReadPictureOptions(options));
  if (image != nullptr) {
    source.planes = std::max(image->planes(), 1u);
    HINGEROT_ASSIGN_OR_RETURN(source.image, ReadImage(*image, "image", source.planes));
    source.sample_type = image->sample_type();
    source.metadata = AsBytes(image->metadata());
  } else if (state.empty()) {
    return Blame(absl::InvalidArgumentError("the request has neither an image nor a state"),
                 {.field = "image"});
  } else {
    const absl::Status status = ReadState(state, source, call);
    const bool is_faulty = absl::IsDataLoss(status) || absl::IsFailedPrecondition(status) ||
                           (absl::IsInvalidArgument(status) && FaultOf(status).field.empty());
    HINGEROT_RETURN_IF_ERROR(Blame(status, {.field = is_faulty ? "state" : ""}));
  }
  source.sample_type = std::max(source.sample_type, v1::SAMPLE_TYPE_UINT8);
  HINGEROT_RETURN_IF_ERROR(ReadFill(options.fill(), source));
  return source;
}

absl::Status RequireOnePlane(const Source& source, const char* what) {
  if (source.planes == 1) return absl::OkStatus();
  return Blame(absl::InvalidArgumentError(
                   absl::StrCat(what, " holds one plane, but the image has ", source.planes)),
               {reasons::kOptionsConflict, "image.planes"});
}

}  // namespace hingerot::server
