#include "client/cli/commands/view_pixels.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "client/files/base/bytes.h"
#include "client/files/pixels/convert.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

using files::Load;
using files::SampleType;

// As in client/viewer/picture.js.
constexpr int kMaxDiagonal = 11000;

double FromFloat16(uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  if (exponent == 31) return std::numeric_limits<double>::quiet_NaN();
  const double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 ? -size : size;
}

double Value(const char* sample, SampleType type) {
  // clang-format off
  switch (type) {
    case SampleType::kUint8:   return Load<uint8_t>(sample);
    case SampleType::kInt8:    return Load<int8_t>(sample);
    case SampleType::kUint16:  return Load<uint16_t>(sample);
    case SampleType::kInt16:   return Load<int16_t>(sample);
    case SampleType::kUint32:  return Load<uint32_t>(sample);
    case SampleType::kInt32:   return Load<int32_t>(sample);
    case SampleType::kUint64:  return static_cast<double>(Load<uint64_t>(sample));
    case SampleType::kInt64:   return static_cast<double>(Load<int64_t>(sample));
    case SampleType::kFloat16: return FromFloat16(Load<uint16_t>(sample));
    case SampleType::kFloat32: return Load<float>(sample);
    case SampleType::kFloat64: return Load<double>(sample);
  }
  // clang-format on
  return 0;
}

// Measurements have no value that means white, so the least becomes black and the greatest white.
// A pixel that is not a finite number is transparent.
std::string Stretch(const files::Picture& picture, int colors, files::Notes& notes) {
  const files::PictureInfo& info = picture.info;
  const size_t pixels = info.pixel_count();
  const size_t pixel_bytes = info.pixel_bytes();
  const size_t sample_bytes = files::SampleBytes(info.sample_type);
  const auto value = [&](size_t pixel, int color) {
    return Value(&picture.pixels[pixel * pixel_bytes + color % colors * sample_bytes],
                 info.sample_type);
  };
  double least = std::numeric_limits<double>::infinity();
  double greatest = -least;
  for (size_t i = 0; i < pixels; ++i) {
    for (int color = 0; color < colors; ++color) {
      if (const double v = value(i, color); std::isfinite(v)) {
        least = std::min(least, v);
        greatest = std::max(greatest, v);
      }
    }
  }
  if (least < greatest) {
    notes.Add(absl::StrCat(least, " is shown as black, and ", greatest, " as white"));
  }
  const double half_range = greatest / 2 - least / 2;  // The whole may be too large for a double.
  std::string rgba(4 * pixels, '\xff');
  for (size_t i = 0; i < pixels; ++i) {
    for (int color = 0; color < 3; ++color) {
      const double v = value(i, color);
      if (!std::isfinite(v)) {
        rgba.replace(4 * i, 4, 4, '\0');
        break;
      }
      const double shade = half_range > 0 ? (v / 2 - least / 2) / half_range : 0.5;
      rgba[4 * i + color] = static_cast<char>(std::lround(255 * shade));
    }
  }
  return rgba;
}

}  // namespace

absl::StatusOr<std::string> ViewerPixels(const files::Picture& picture, files::Notes& notes) {
  const files::PictureInfo& info = picture.info;
  if (std::hypot(info.width, info.height) > kMaxDiagonal) {
    return absl::OutOfRangeError(absl::StrCat("it has ", info.width, "x", info.height,
                                              " pixels, and the viewer takes up to ", kMaxDiagonal,
                                              " along the diagonal"));
  }
  const bool is_array = info.metadata.color_model == files::ColorModel::kUnspecified;
  const bool is_wide = info.sample_type == SampleType::kUint16;
  const bool stretched = !files::IsOrdinary(info.sample_type) || (is_array && is_wide);
  const int colors = info.color_channels();
  const int shown =
      stretched ? std::min(colors, 3) : colors + (info.alpha() != files::Alpha::kNone);
  if (shown < info.channels) {
    notes.Add(absl::StrCat("the viewer shows ", shown, " of ", info.channels, " channels"));
  }
  if (stretched) return Stretch(picture, shown, notes);

  if (is_wide) notes.Add("the viewer has 8 bits a sample, so the values are scaled down");
  files::PictureInfo to = files::WithColors(info, files::ColorModel::kRgb, /*alpha=*/true);
  to.sample_type = SampleType::kUint8;
  to.metadata.max_value = 0;
  std::string storage;
  HINGEROT_ASSIGN_OR_RETURN(const std::string_view rgba,
                            files::Conversion(info, to).Apply(picture.pixels, storage));
  return storage.empty() ? std::string(rgba) : std::move(storage);
}

}  // namespace hingerot::cli
