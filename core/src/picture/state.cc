#include "hingerot/core/state.h"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/src/exact/angle_rep.h"
#include "core/support/cell_bytes.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

using Magic = std::array<char, 8>;
constexpr Magic kMagic = {'H', 'I', 'N', 'G', 'E', 'R', 'O', 'T'};

// The angle's text, the metadata, any wide fill, the layers and a CRC-32 of all that follow.
struct Header {
  Magic magic;
  uint32_t version;
  uint32_t center_is_named;
  uint64_t total_bytes;
  int32_t width, height, pixel_bytes;
  uint32_t sample_type;
  Center center;
  Canvas canvas;
  double error_bound_degrees;
  uint32_t angle_bytes, metadata_bytes;
  Fill fill;
};
static_assert(sizeof(Header) == 112, "the header has no padding");

using Checksum = uint32_t;
Checksum ChecksumOf(std::span<const uint8_t> bytes) {
  return static_cast<Checksum>(crc32_z(0, bytes.data(), bytes.size()));
}

absl::Status Inconsistent(absl::string_view why) {
  return absl::DataLossError(absl::StrCat("the state is forged or miswritten: ", why));
}

// The header of a state that is whole, undamaged and of a version that we know.
absl::StatusOr<Header> ReadHeader(std::span<const uint8_t> bytes) {
  Header header = {};
  std::copy_n(bytes.data(), std::min(bytes.size(), sizeof header),
              reinterpret_cast<uint8_t*>(&header));
  if (header.magic != kMagic) {
    return absl::InvalidArgumentError("this is not a hingerot state: it lacks the signature");
  }
  if (header.version > kStateVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat("the state has format version ", header.version,
                     ", newer than this release reads (", kStateVersion, "); upgrade hingerot"));
  }
  if (bytes.size() < sizeof header + sizeof(Checksum) || bytes.size() < header.total_bytes) {
    return absl::DataLossError(
        absl::StrCat("the state is cut off or damaged: it ends after ", bytes.size(), " bytes"));
  }
  Checksum stored;
  std::memcpy(&stored, bytes.last(sizeof stored).data(), sizeof stored);
  if (stored != ChecksumOf(bytes.first(bytes.size() - sizeof stored))) {
    return absl::DataLossError("the state is damaged: its checksum does not match");
  }
  if (header.version == 0 || header.center_is_named > 1 || header.total_bytes != bytes.size() ||
      uint64_t{header.angle_bytes} + header.metadata_bytes > bytes.size() - sizeof header) {
    return Inconsistent("its header is not valid");
  }
  return header;
}

size_t CountOtherThanFill(std::span<const uint8_t> pixels, const Layout& layout) {
  size_t count = 0;
  WithCellBytes(layout.pixel_bytes, [&](auto bytes) {
    for (size_t at = 0; at < pixels.size(); at += bytes) {
      count += CellsDiffer(&pixels[at], layout.fill_pixel(), bytes);
    }
  });
  return count;
}

// Equal angles have equal text, so that a state's bytes do not depend on the turns that led to it.
std::string AngleText(const StateInfo& info) {
  return Plain(info.angle.angle).Normalized().ToString();
}

size_t WideFillBytes(int32_t pixel_bytes) { return pixel_bytes > kMaxPixelBytes ? pixel_bytes : 0; }

}  // namespace

BoundedAngle AngleAfter(const StateInfo& info, const Angle& turn) {
  const Center center = info.center.value_or(Center::Default(info.width, info.height));
  const BoundedAngle sum =
      AddThroughPhi(PhiDisk(Canvas::Around(center, info.width, info.height)), info.angle, turn);
  return {sum.angle.Normalized(), sum.error_bound_degrees};
}

absl::StatusOr<StatePlan> PlanState(const StateInfo& info) {
  if (info.metadata.size() > kMaxMetadataBytes) {
    return absl::OutOfRangeError(absl::StrCat("the metadata has ", info.metadata.size(),
                                              " bytes, past the limit of ", kMaxMetadataBytes));
  }
  const size_t angle_bytes = AngleText(info).size();
  if (angle_bytes > kMaxAccumulatedAngleCharacters) {
    return absl::OutOfRangeError(absl::StrCat("the angle is past the limit of ",
                                              kMaxAccumulatedAngleCharacters, " characters"));
  }
  if (!std::isfinite(info.angle.error_bound_degrees) || info.angle.error_bound_degrees < 0) {
    return absl::InvalidArgumentError("the bound on the angle's error is negative or not finite");
  }
  const PictureOptions options{.mode = Mode::kLayers,
                               .center = info.center,
                               .fill = info.fill,
                               .second_layer = true,
                               .wide_fill = info.wide_fill};
  HINGEROT_ASSIGN_OR_RETURN(
      const PicturePlan layers,
      PlanPicture({info.width, info.height, info.pixel_bytes, {}}, options, info.angle.angle));
  return StatePlan{layers, sizeof(Header) + angle_bytes + info.metadata.size() +
                               WideFillBytes(info.pixel_bytes) + layers.bytes() + sizeof(Checksum)};
}

absl::Status WriteState(std::span<const uint8_t> image, const StateInfo& info,
                        std::span<uint8_t> out, const Resources& resources) {
  HINGEROT_ASSIGN_OR_RETURN(const StatePlan plan, PlanState(info));
  if (out.size() != plan.bytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("the state needs ", plan.bytes, " bytes, not ", out.size()));
  }
  const std::string angle = AngleText(info);
  Header header{.magic = kMagic,
                .version = kStateVersion,
                .center_is_named = info.center.has_value(),
                .total_bytes = plan.bytes,
                .width = info.width,
                .height = info.height,
                .pixel_bytes = info.pixel_bytes,
                .sample_type = info.sample_type,
                .center = plan.layers.layout.source.center(),
                .canvas = plan.layers.layout.canvas,
                .error_bound_degrees = info.angle.error_bound_degrees,
                .angle_bytes = static_cast<uint32_t>(angle.size()),
                .metadata_bytes = static_cast<uint32_t>(info.metadata.size()),
                .fill = {}};
  const size_t wide_fill_bytes = WideFillBytes(info.pixel_bytes);
  if (wide_fill_bytes == 0) std::copy_n(info.fill.begin(), info.pixel_bytes, header.fill.begin());
  std::memcpy(out.data(), &header, sizeof header);
  uint8_t* at = std::copy(angle.begin(), angle.end(), out.data() + sizeof header);
  at = std::copy(info.metadata.begin(), info.metadata.end(), at);
  at = std::copy_n(plan.layers.layout.fill_pixel(), wide_fill_bytes, at);
  HINGEROT_RETURN_IF_ERROR(
      DrawPicture(image, plan.layers, info.angle.angle, {at, plan.layers.bytes()}, resources));
  const Checksum checksum = ChecksumOf(out.first(out.size() - sizeof(Checksum)));
  std::memcpy(at + plan.layers.bytes(), &checksum, sizeof checksum);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint8_t>> SaveState(std::span<const uint8_t> image,
                                               const StateInfo& info, const Resources& resources) {
  HINGEROT_ASSIGN_OR_RETURN(const StatePlan plan, PlanState(info));
  std::vector<uint8_t> bytes(plan.bytes);
  HINGEROT_RETURN_IF_ERROR(WriteState(image, info, bytes, resources));
  return bytes;
}

absl::StatusOr<State> ReadState(std::span<const uint8_t> bytes) {
  HINGEROT_ASSIGN_OR_RETURN(const Header header, ReadHeader(bytes));
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()) + sizeof header,
                              header.angle_bytes);
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 128; };
  if (!std::all_of(text.begin(), text.end(), is_ascii))
    return Inconsistent("its angle is not ASCII");
  const absl::StatusOr<Angle> angle = Angle::Parse(text, kMaxAccumulatedAngleCharacters);
  if (!angle.ok()) return Inconsistent(angle.status().message());

  const std::span<const uint8_t> rest = bytes.subspan(sizeof header + text.size());
  StateInfo info{.width = header.width,
                 .height = header.height,
                 .pixel_bytes = header.pixel_bytes,
                 .center = header.center_is_named ? std::optional(header.center) : std::nullopt,
                 .fill = header.fill,
                 .angle = {*angle, header.error_bound_degrees},
                 .sample_type = header.sample_type,
                 .metadata = rest.first(header.metadata_bytes)};
  const absl::StatusOr<StatePlan> plan = PlanState(info);
  if (!plan.ok()) return Inconsistent(plan.status().message());
  Layout layout = plan->layers.layout;
  const size_t wide_fill_bytes = WideFillBytes(info.pixel_bytes);
  const size_t layers_start = info.metadata.size() + wide_fill_bytes;
  if (layout.source.center() != header.center || layout.canvas != header.canvas ||
      rest.size() != layers_start + plan->layers.bytes() + sizeof(Checksum)) {
    return Inconsistent("its layers do not have the size that its image and angle imply");
  }
  layout.wide_fill = info.wide_fill = rest.subspan(info.metadata.size(), wide_fill_bytes);
  return State{info, layout, rest.subspan(layers_start, plan->layers.bytes())};
}

absl::Status RestoreImage(const State& state, std::span<uint8_t> image,
                          const Resources& resources) {
  HINGEROT_RETURN_IF_ERROR(
      UndrawLayers(state.layers, state.layout, state.info.angle.angle, image, resources));
  // Each pixel has a place of its own, so the counts agree only if every other place is fill.
  if (CountOtherThanFill(image, state.layout) != CountOtherThanFill(state.layers, state.layout)) {
    return Inconsistent("its layers hold pixels where its angle puts none");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint8_t>> TurnState(std::span<const uint8_t> bytes, const Angle& turn,
                                               const Resources& resources) {
  HINGEROT_ASSIGN_OR_RETURN(const State state, ReadState(bytes));
  std::vector<uint8_t> image(state.layout.source.cells() * state.info.pixel_bytes);
  HINGEROT_RETURN_IF_ERROR(RestoreImage(state, image, resources));
  StateInfo turned = state.info;
  turned.angle = AngleAfter(state.info, turn);
  return SaveState(image, turned, resources);
}

}  // namespace hingerot
