#include "client/cli/commands/align_pictures.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/images.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/notes.h"
#include "client/files/pixels/convert.h"
#include "client/files/read.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

using files::ColorModel;

bool IsPalette(const files::PictureInfo& info) {
  return info.color_model() == ColorModel::kPalette;
}

bool IsArray(const files::PictureInfo& info) {
  return info.metadata.color_model == ColorModel::kUnspecified;
}

bool HoldsLabels(const files::PictureInfo& info, const files::PictureInfo& other, v1::Score score) {
  return IsArray(other) ? other.channels == 1
                        : score == v1::SCORE_DIFFERING_PIXELS &&
                              info.metadata.palette == other.metadata.palette;
}

files::PictureInfo InColor(const files::PictureInfo& palette, bool alpha) {
  files::PictureInfo info = files::WithColors(palette, ColorModel::kRgb, alpha);
  info.sample_type = files::SampleType::kUint8;
  info.metadata.max_value = 0;
  return info;
}

// What a picture becomes, to be compared with `other`.
files::PictureInfo KindBeside(files::PictureInfo info, const files::PictureInfo& other,
                              v1::Score score) {
  if (IsPalette(info)) {
    if (HoldsLabels(info, other, score)) return info;
    return InColor(info, IsPalette(other)
                             ? files::HasTransparency(info) || files::HasTransparency(other)
                             : other.alpha() != files::Alpha::kNone);
  }
  // A file of 1 bit and a file of 8 both come as bytes, but with different values for white.
  const bool is_scaled = IsPalette(other) || info.metadata.max_value != other.metadata.max_value;
  if (is_scaled && !IsArray(info) && !IsArray(other)) info.metadata.max_value = 0;
  return info;
}

absl::StatusOr<files::Picture> Convert(const NamedPicture& source, const files::PictureInfo& to) {
  if (source.picture.info == to) return source.picture;
  std::string storage;
  const absl::StatusOr<std::string_view> pixels =
      files::Conversion(source.picture.info, to).Apply(source.picture.pixels, storage);
  if (!pixels.ok()) return About(source.name, pixels.status());
  return files::Picture{to, std::string(*pixels)};
}

bool IsZero(std::string_view bytes) { return bytes.find_first_not_of('\0') == bytes.npos; }

}  // namespace

absl::StatusOr<NamedPicture> NamedPicture::Read(const std::string& path) {
  files::Notes notes;
  HINGEROT_ASSIGN_OR_RETURN(files::Picture picture, files::ReadPicture(path, notes));
  PrintNotes(InputName(path), notes);
  return NamedPicture{InputName(path), std::move(picture), std::move(notes)};
}

absl::StatusOr<std::pair<v1::Image, v1::Image>> ComparableImages(const NamedPicture& fixed,
                                                                 const NamedPicture& turned,
                                                                 v1::Score score) {
  const files::PictureInfo a = KindBeside(fixed.picture.info, turned.picture.info, score);
  const files::PictureInfo b = KindBeside(turned.picture.info, fixed.picture.info, score);
  const bool same_colors = IsArray(a) || IsArray(b) || a.color_model() == b.color_model();
  if (a.channels != b.channels || a.sample_type != b.sample_type || !same_colors) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the pixel types differ: ", fixed.name, " is ", files::Describe(fixed.picture.info),
        " and ", turned.name, " is ", files::Describe(turned.picture.info),
        "; convert one to the other's channels and sample type"));
  }
  HINGEROT_ASSIGN_OR_RETURN(files::Picture first, Convert(fixed, a));
  HINGEROT_ASSIGN_OR_RETURN(files::Picture second, Convert(turned, b));
  return std::pair(ToImage(std::move(first)), ToImage(std::move(second)));
}

absl::StatusOr<std::string> MaskBytes(const NamedPicture& mask, const NamedPicture& turned) {
  const files::PictureInfo& given = mask.picture.info;
  const files::PictureInfo& wanted = turned.picture.info;
  if (given.width != wanted.width || given.height != wanted.height) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the mask ", mask.name, " is ", given.width, "x", given.height, "; it needs the size of ",
        turned.name, ", ", wanted.width, "x", wanted.height));
  }
  HINGEROT_ASSIGN_OR_RETURN(const files::Picture picture,
                            Convert(mask, IsPalette(given) ? InColor(given, true) : given));
  const files::PictureInfo& info = picture.info;
  const size_t sample_bytes = files::SampleBytes(info.sample_type);
  const size_t color_bytes = sample_bytes * info.color_channels();
  const bool has_alpha = info.alpha() != files::Alpha::kNone;
  std::string bytes(info.pixel_count(), '\0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char* pixel = &picture.pixels[i * info.pixel_bytes()];
    bytes[i] = static_cast<char>(!IsZero({pixel, color_bytes}) &&
                                 !(has_alpha && IsZero({pixel + color_bytes, sample_bytes})));
  }
  return bytes;
}

std::string Overlay(const v1::PictureInfo& info, std::string_view pixels,
                    const files::PictureInfo& frame, const v1::Center& frame_center,
                    std::string_view fill) {
  const int64_t left = std::llround(info.center().column() - frame_center.column());
  const int64_t top = std::llround(info.center().row() - frame_center.row());
  const int64_t first = std::max<int64_t>(-left, 0);
  const int64_t end = std::min<int64_t>(frame.width, info.width() - left);
  const size_t bytes = frame.pixel_bytes();
  std::string out(frame.bytes(), '\0');
  for (size_t at = 0; !fill.empty() && at < out.size(); at += bytes) fill.copy(&out[at], bytes);
  for (int64_t row = 0; row < frame.height && first < end; ++row) {
    if (row + top < 0 || row + top >= info.height()) continue;
    pixels.copy(&out[(row * frame.width + first) * bytes], (end - first) * bytes,
                ((row + top) * info.width() + left + first) * bytes);
  }
  return out;
}

}  // namespace hingerot::cli
