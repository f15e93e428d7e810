#include "client/files/codecs/decode.h"

#include <libexif/exif-data.h>

#include <memory>

namespace hingerot::files {
namespace {

// The entry's first value, or `fallback` if it has none.
double ExifNumber(ExifData* data, ExifTag tag, double fallback) {
  const ExifEntry* entry = exif_content_get_entry(data->ifd[EXIF_IFD_0], tag);
  if (entry == nullptr || entry->size < exif_format_get_size(entry->format)) return fallback;
  const ExifByteOrder order = exif_data_get_byte_order(data);
  if (entry->format == EXIF_FORMAT_SHORT) return exif_get_short(entry->data, order);
  if (entry->format == EXIF_FORMAT_LONG) return exif_get_long(entry->data, order);
  if (entry->format != EXIF_FORMAT_RATIONAL) return fallback;
  const ExifRational ratio = exif_get_rational(entry->data, order);
  return ratio.denominator == 0 ? fallback : 1.0 * ratio.numerator / ratio.denominator;
}

}  // namespace

absl::Status Decoding::Allocate(uint64_t width, uint64_t height, uint64_t channels,
                                SampleType type) {
  HINGEROT_RETURN_IF_ERROR(CheckSize(width, height, channels, type, max_bytes));
  picture.info.width = static_cast<int32_t>(width);
  picture.info.height = static_cast<int32_t>(height);
  picture.info.channels = static_cast<int32_t>(channels);
  picture.info.sample_type = type;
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
  const Resolution resolution = {x, y, unit};
  if (IsUsable(resolution) && (unit != ResolutionUnit::kAspectOnly || x != y)) {
    metadata().resolution = resolution;
  }
}

void Decoding::ReadExif(std::string_view exif) {
  constexpr std::string_view kPrefix("Exif\0\0", 6);
  const std::string block = Cat(exif.starts_with(kPrefix) ? "" : kPrefix, exif);
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> owner(exif_data_new(),
                                                                    exif_data_unref);
  ExifData* data = owner.get();
  if (data == nullptr) return;
  // Otherwise libexif invents the mandatory tags, and with them a resolution.
  exif_data_unset_option(data, EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
  exif_data_load_data(data, Bytes(block), block.size());

  const double tag = ExifNumber(data, EXIF_TAG_ORIENTATION, 1);
  if (tag >= 1 && tag <= 8) orientation = static_cast<int>(tag);
  const double unit = ExifNumber(data, EXIF_TAG_RESOLUTION_UNIT, 2);
  if (!metadata().resolution && (unit == 2 || unit == 3)) {
    SetResolution(ExifNumber(data, EXIF_TAG_X_RESOLUTION, 0),
                  ExifNumber(data, EXIF_TAG_Y_RESOLUTION, 0),
                  unit == 2 ? ResolutionUnit::kInch : ResolutionUnit::kCentimeter);
  }
  if (exif_data_get_entry(data, EXIF_TAG_MODEL) != nullptr ||
      exif_data_get_entry(data, EXIF_TAG_DATE_TIME_ORIGINAL) != nullptr ||
      data->ifd[EXIF_IFD_GPS]->count > 0) {
    notes.push_back("Exif tags such as camera, date and place are not kept");
  }
}

void Decoding::NoteFirstOf(uint64_t count, std::string_view things) {
  if (count > 1) notes.push_back(Cat("only the first of ", count, " ", things, " is used"));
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
