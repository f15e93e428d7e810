#include "client/files/codecs/decode.h"

#include "core/support/huge_pages.h"

namespace hingerot::files {

absl::Status Decoding::Allocate(uint64_t width, uint64_t height, uint64_t channels,
                                SampleType type) {
  HINGEROT_RETURN_IF_ERROR(CheckSize(width, height, channels, type, options.max_bytes));
  picture.info.width = static_cast<int32_t>(width);
  picture.info.height = static_cast<int32_t>(height);
  picture.info.channels = static_cast<int32_t>(channels);
  picture.info.sample_type = type;
  picture.pixels.reserve(picture.info.bytes());
  support::PreferHugePages(picture.pixels.data(), picture.info.bytes());
  picture.pixels.resize(picture.info.bytes());
  return absl::OkStatus();
}

void Decoding::SetPlainColorModel() {
  metadata().alpha = picture.info.alpha();
  metadata().color_model = picture.info.color_model();
}

void Decoding::SetBitDepth(int bits) {
  if (bits < 8 * SampleBytes(picture.info.sample_type)) metadata().max_value = (1U << bits) - 1;
}

void Decoding::AddPaletteEntry(uint8_t red, uint8_t green, uint8_t blue, uint8_t alpha) {
  const auto wide = [](uint8_t value) { return static_cast<uint16_t>(257 * value); };
  metadata().color_model = ColorModel::kPalette;
  metadata().palette.push_back({wide(red), wide(green), wide(blue), wide(alpha)});
}

void Decoding::SetResolution(double x, double y, ResolutionUnit unit) {
  metadata().resolution = Meaningful({x, y, unit});
}

absl::Status Decoding::CutOff() const {
  return absl::DataLossError(Cat("the ", format, " file is cut off"));
}

absl::Status Decoding::Damaged(std::string_view cause) const {
  std::string line(Trim(cause));
  for (char& c : line) c = c >= ' ' && c <= '~' ? c : ' ';  // Libraries quote the file's own bytes.
  return absl::DataLossError(Cat("the ", format, " file is damaged: ", line));
}

absl::Status Decoding::Unsupported(std::string_view feature) const {
  return absl::UnimplementedError(Cat("cannot read ", format, " with ", feature));
}

}  // namespace hingerot::files
