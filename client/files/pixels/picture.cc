#include "client/files/pixels/picture.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/files/base/text.h"
#include "core/support/byte_size.h"
#include "core/support/sample_type.h"
#include "hingerot/core/errors.h"

namespace hingerot::files {
namespace {

uint64_t TypeMax(SampleType type) {
  return ~uint64_t{0} >> (64 - 8 * SampleBytes(type) + (IsSigned(type) ? 1 : 0));
}

// What is wrong with the metadata, or null.
const char* Mismatch(const PictureInfo& info) {
  const Metadata& m = info.metadata;
  const bool bytes = info.sample_type == SampleType::kUint8;
  if (info.channels < info.color_channels() + (info.alpha() != Alpha::kNone ? 1 : 0)) {
    return "its color model needs more channels";
  }
  if (m.color_model == ColorModel::kUnspecified && m.alpha != Alpha::kNone) {
    return "it has alpha but no color model";
  }
  if (m.max_value != 0 &&
      (!IsOrdinary(info.sample_type) || m.max_value > TypeMax(info.sample_type))) {
    return "its bit depth does not fit the sample type";
  }
  if (m.is_bool && (!bytes || m.max_value != 1)) return "bool samples must be bytes from 0 to 1";
  if ((m.color_model == ColorModel::kPalette) == m.palette.empty()) {
    return "its palette and color model disagree";
  }
  if (!m.palette.empty() &&
      (!bytes || info.channels != 1 || m.palette.size() - 1 > info.max_value())) {
    return "its palette does not fit the indices";
  }
  if (!m.transparent_color.empty()) {
    const bool plain = m.color_model == ColorModel::kGray || m.color_model == ColorModel::kRgb;
    if (!plain || !IsOrdinary(info.sample_type) || info.channels != info.color_channels() ||
        std::ssize(m.transparent_color) != info.channels) {
      return "its transparent color does not fit the channels";
    }
  }
  if (m.resolution && !IsUsable(*m.resolution)) return "its resolution is out of range";
  return nullptr;
}

}  // namespace

int SampleBytes(SampleType type) {
  return type == SampleType{} ? 0 : support::SampleBytes(static_cast<uint32_t>(type));
}

bool IsFloat(SampleType type) { return Name(type).starts_with("float"); }
bool IsSigned(SampleType type) { return Name(type).starts_with("int"); }

std::string_view Name(SampleType type) {
  static constexpr std::array<std::string_view, 11> kNames = {
      "uint8",  "int8",  "uint16",  "int16",   "uint32", "int32",
      "uint64", "int64", "float16", "float32", "float64"};
  const size_t index = static_cast<size_t>(type) - 1;
  return index < kNames.size() ? kNames[index] : "unknown";
}

void Metadata::SwapResolution() {
  if (resolution) std::swap(resolution->x, resolution->y);
}

ColorModel PictureInfo::color_model() const {
  if (metadata.color_model != ColorModel::kUnspecified) return metadata.color_model;
  return channels == 3 || channels == 4 ? ColorModel::kRgb : ColorModel::kGray;
}

Alpha PictureInfo::alpha() const {
  if (metadata.color_model != ColorModel::kUnspecified) return metadata.alpha;
  return channels == 2 || channels == 4 ? Alpha::kStraight : Alpha::kNone;
}

int PictureInfo::color_channels() const {
  const ColorModel model = color_model();
  return model == ColorModel::kCmyk ? 4 : model == ColorModel::kRgb ? 3 : 1;
}

uint64_t PictureInfo::max_value() const {
  return metadata.max_value != 0 ? metadata.max_value : TypeMax(sample_type);
}

absl::Status CheckSize(uint64_t width, uint64_t height, uint64_t channels, SampleType type,
                       uint64_t max_bytes) {
  if (SampleBytes(type) == 0) return Invalid("the sample type is unknown");
  if (width == 0 || height == 0 || channels == 0) return Invalid("the picture is empty");
  if (width > kMaxSide || height > kMaxSide) {
    return Blame(Invalid("the picture is ", width, "x", height, ", and the limit is ", kMaxSide,
                         " pixels a side"),
                 {reasons::kTooLarge});
  }
  if (channels > static_cast<uint64_t>(kMaxPixelBytes / SampleBytes(type))) {
    return Invalid("a pixel has ", channels, " channels of ", Name(type), ", and the limit is ",
                   kMaxPixelBytes, " bytes a pixel");
  }
  const uint64_t bytes = width * height * channels * SampleBytes(type);
  if (bytes > max_bytes) {
    return absl::ResourceExhaustedError(Cat("the ", width, "x", height, " picture takes ",
                                            support::FormatBytes(bytes), ", and the limit is ",
                                            support::FormatBytes(max_bytes)));
  }
  return absl::OkStatus();
}

void CompletePalette(Picture& picture) {
  std::vector<PaletteEntry>& palette = picture.info.metadata.palette;
  if (palette.empty()) return;
  uint8_t last = 0;
  for (const uint8_t index : picture.pixels) last = std::max(last, index);
  if (last >= palette.size()) palette.resize(last + 1, {0, 0, 0, 65535});
}

absl::Status Validate(const PictureInfo& info) {
  HINGEROT_RETURN_IF_ERROR(
      CheckSize(info.width, info.height, info.channels, info.sample_type, ~uint64_t{0}));
  if (const char* mismatch = Mismatch(info)) {
    return Invalid("the metadata does not suit the picture: ", mismatch);
  }
  return absl::OkStatus();
}

std::string Describe(const PictureInfo& info) {
  static constexpr std::array<const char*, 5> kModels = {"", "gray", "RGB", "CMYK", "palette"};
  const bool alpha = info.alpha() != Alpha::kNone;
  const std::string channels =
      info.channels == info.color_channels() + (alpha ? 1 : 0)
          ? Cat(kModels.at(static_cast<size_t>(info.color_model())), alpha ? "+alpha" : "")
          : Cat(info.channels, "-channel");
  return Cat(info.width, "x", info.height, " ", channels, " ",
             info.metadata.is_bool ? "bool" : Name(info.sample_type));
}

}  // namespace hingerot::files
