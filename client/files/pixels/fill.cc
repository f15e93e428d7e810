#include "client/files/pixels/fill.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/pixels/color_names.h"
#include "client/files/pixels/convert.h"

namespace hingerot::files {
namespace {

// Red, green, blue and alpha, from 0 to 255.
using Rgba = std::array<uint8_t, 4>;

template <typename Number, typename... Base>
bool ParseWhole(std::string_view text, Number& number, Base... base) {
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number, base...);
  return result.ec == std::errc() && result.ptr == end;
}

// Rounds to nearest even. The value is not finite, or else below 65520 in magnitude.
uint16_t ToFloat16(double value) {
  const uint16_t sign = std::signbit(value) ? 0x8000 : 0;
  if (!std::isfinite(value)) return sign | (std::isnan(value) ? 0x7e00 : 0x7c00);
  const int exponent = std::ilogb(std::max(std::abs(value), 0x1p-14));
  // The leading bit of the significand adds the last 1 to the exponent's bias of 15.
  return sign | (((exponent + 14) << 10) + std::lrint(std::ldexp(std::abs(value), 10 - exponent)));
}

void AppendFloat(std::string& pixel, double value, SampleType type) {
  if (type == SampleType::kFloat16) Append(pixel, ToFloat16(value));
  if (type == SampleType::kFloat32) Append(pixel, static_cast<float>(value));
  if (type == SampleType::kFloat64) Append(pixel, value);
}

void AppendInteger(std::string& pixel, uint64_t value, SampleType type) {
  pixel += View(&value, SampleBytes(type));
}

// Appends `share` of full intensity.
void AppendShare(std::string& pixel, double share, const PictureInfo& info) {
  if (IsFloat(info.sample_type)) return AppendFloat(pixel, share, info.sample_type);
  const uint64_t max = info.max_value();
  const auto value =
      share >= 1 ? max : static_cast<uint64_t>(std::round(share * static_cast<double>(max)));
  AppendInteger(pixel, value, info.sample_type);
}

absl::Status AppendNumber(std::string& pixel, std::string_view text, const PictureInfo& info) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const SampleType type = info.sample_type;
  double real = 0;
  if (!ParseWhole(text, real)) {
    return Invalid(
        Excerpt(text),
        " is not a number in range; use numbers, a name such as white, #rrggbb[aa] or transparent");
  }
  if (IsFloat(type)) {
    // From these magnitudes on, a number rounds to infinity.
    const double limit = type == SampleType::kFloat16   ? 65520
                         : type == SampleType::kFloat32 ? 0x1.ffffffp127
                                                        : HUGE_VAL;
    if (std::isfinite(real) && std::abs(real) >= limit) {
      return Invalid(Excerpt(text), " is too large for ", Name(type));
    }
    AppendFloat(pixel, real, type);
    return absl::OkStatus();
  }
  const uint64_t max = info.max_value();
  const bool negative = text.starts_with('-');
  uint64_t magnitude = 0;
  bool whole = ParseWhole(text.substr(negative ? 1 : 0), magnitude);
  if (!whole && real == std::floor(real) && std::abs(real) < 0x1p53) {  // As in 255.0 or 1e3.
    magnitude = static_cast<uint64_t>(std::abs(real));
    whole = true;
  }
  const uint64_t least = IsSigned(type) ? max + 1 : 0;
  if (!whole || magnitude > (negative ? least : max)) {
    return Invalid("this picture's samples are whole numbers from ", least != 0 ? "-" : "", least,
                   " to ", max);
  }
  AppendInteger(pixel, negative ? 0 - magnitude : magnitude, type);
  return absl::OkStatus();
}

absl::StatusOr<std::string> FromNumbers(const std::vector<std::string>& numbers,
                                        const PictureInfo& info) {
  const int count = static_cast<int>(numbers.size());
  const bool array = info.metadata.color_model == ColorModel::kUnspecified;
  const bool alpha_is_implied = info.alpha() != Alpha::kNone && count < info.channels &&
                                (count == 1 ? !array : count == info.channels - 1);
  if (count != 1 && count != info.channels && !alpha_is_implied) {
    return Invalid("it has ", count, " numbers, and the picture has ", info.channels,
                   info.channels == 1 ? " channel" : " channels");
  }
  std::string pixel;
  for (int channel = 0, next = 0; channel < info.channels; ++channel) {
    if (alpha_is_implied && channel == info.color_channels()) {
      AppendShare(pixel, 1, info);
    } else {
      HINGEROT_RETURN_IF_ERROR(AppendNumber(pixel, Trim(numbers[next++ % count]), info));
    }
  }
  return pixel;
}

Rgba ToRgba(uint32_t value) { return std::bit_cast<Rgba>(__builtin_bswap32(value)); }

absl::StatusOr<Rgba> ParseHexadecimal(std::string_view text) {
  std::string digits;
  for (const char digit : text) digits.append(text.size() <= 4 ? 2 : 1, digit);
  if (digits.size() == 6) digits += "ff";
  uint32_t value = 0;
  if (digits.size() != 8 || !ParseWhole(digits, value, 16)) {
    return Invalid("a color is #rgb, #rrggbb or #rrggbbaa, in hexadecimal");
  }
  return ToRgba(value);
}

// Finds a fill's pixel, and gives the picture what it lacks for that.
class Filler {
 public:
  Filler(Picture& picture, Notes& notes, bool one_of_many)
      : picture_(picture), info_(picture.info), notes_(notes), one_of_many_(one_of_many) {}

  absl::StatusOr<std::string> Parse(const std::string& text) {
    if (text == "transparent") return Transparent();
    if (const std::optional<uint32_t> named = NamedColor(text))
      return Color(ToRgba(*named << 8 | 0xff));
    if (text.starts_with('#')) {
      HINGEROT_ASSIGN_OR_RETURN(const Rgba color, ParseHexadecimal(text.substr(1)));
      return Color(color);
    }
    const std::vector<std::string> numbers = absl::StrSplit(text, ',');
    if (palette().empty()) return FromNumbers(numbers, info_);

    if (numbers.size() == 2 || numbers.size() > 4) {
      return Invalid("a palette picture takes one index, or a color of three or four numbers");
    }
    PictureInfo bytes;
    bytes.channels = numbers.size() == 1 ? 1 : 4;
    HINGEROT_ASSIGN_OR_RETURN(const std::string values, FromNumbers(numbers, bytes));
    return numbers.size() == 1 ? Index(values[0]) : Color(Load<Rgba>(values.data()));
  }

 private:
  std::vector<PaletteEntry>& palette() { return info_.metadata.palette; }

  absl::Status CheckChangeable(std::string_view lack) const {
    if (!picture_.pixels.empty()) return absl::OkStatus();
    return Invalid("the picture has no ", lack, ", and a saved state cannot gain any");
  }

  absl::StatusOr<std::string> Transparent() {
    const auto entry = std::find_if(palette().begin(), palette().end(),
                                    [](const PaletteEntry& e) { return e[3] == 0; });
    if (entry != palette().end()) return Index(entry - palette().begin());
    const std::vector<uint16_t>& key = info_.metadata.transparent_color;
    if (key.empty() || *std::max_element(key.begin(), key.end()) > info_.max_value()) {
      return Color({0, 0, 0, 0});
    }
    std::string pixel;
    for (const uint16_t sample : key) AppendInteger(pixel, sample, info_.sample_type);
    return pixel;
  }

  // A mask's palette often stops at its last label, short of the customary 255 for "no label".
  absl::StatusOr<std::string> Index(uint8_t index) {
    if (index >= palette().size()) {
      HINGEROT_RETURN_IF_ERROR(CheckChangeable(Cat("palette entry ", index)));
      while (index >= palette().size()) {
        const auto gray = static_cast<uint16_t>(257 * palette().size());
        AddEntry({gray, gray, gray, 65535});
      }
      notes_.Add(Cat("the palette is extended with grays to reach the fill's index, ", index));
    }
    return std::string(1, static_cast<char>(index));
  }

  void AddEntry(const PaletteEntry& entry) {
    uint32_t& max = info_.metadata.max_value;
    if (palette().size() > info_.max_value())
      max = palette().size() < 4 ? 3 : palette().size() < 16 ? 15 : 0;
    palette().push_back(entry);
  }

  absl::StatusOr<std::string> PaletteColor(Rgba color) {
    const auto found =
        std::find_if(palette().begin(), palette().end(), [color](const PaletteEntry& e) {
          return std::equal(e.begin(), e.end(), color.begin(),
                            [](int a, int b) { return a >> 8 == b; });
        });
    if (found != palette().end()) return Index(found - palette().begin());
    HINGEROT_RETURN_IF_ERROR(CheckChangeable("palette entry of that color"));
    PaletteEntry entry;
    std::transform(color.begin(), color.end(), entry.begin(), [](int v) { return 257 * v; });
    size_t index = palette().size();
    if (index < 256) {
      AddEntry(entry);
    } else {
      std::array<bool, 256> used{};
      used.fill(one_of_many_);
      for (const uint8_t pixel : picture_.pixels) used[pixel] = true;
      while (index > 0 && used[index - 1]) --index;
      if (index-- == 0) {
        HINGEROT_RETURN_IF_ERROR(
            Become(ColorModel::kRgb, HasTransparency(info_) || color[3] != 255));
        notes_.Add("the palette has no room for the fill, so colors replace the indices");
        return Color(color);
      }
      palette()[index] = entry;
    }
    notes_.Add(Cat("the fill takes palette entry ", index, ", which no pixel uses"));
    return Index(index);
  }

  absl::Status Become(ColorModel model, bool alpha) {
    const Conversion conversion(info_, WithColors(info_, model, alpha));
    std::string storage;
    HINGEROT_RETURN_IF_ERROR(conversion.Apply(picture_.pixels, storage).status());
    if (info_.metadata.icc_profile != conversion.to().metadata.icc_profile) {
      notes_.Add("the gray color profile does not suit the fill, so it is dropped", Loss::kValues);
    }
    picture_ = {conversion.to(), std::move(storage)};
    return absl::OkStatus();
  }

  // Adds color or alpha if the picture needs them to show `color`.
  absl::Status Widen(Rgba color) {
    const bool needs_rgb =
        info_.color_model() == ColorModel::kGray && (color[0] != color[1] || color[1] != color[2]);
    const std::vector<uint16_t>& key = info_.metadata.transparent_color;
    const auto same = [this](uint64_t sample, uint64_t v) {
      return sample == (v * info_.max_value() + 127) / 255;
    };
    const bool is_key = !key.empty() && std::equal(key.begin(), key.end(), color.begin(), same);
    const bool needs_alpha = info_.alpha() == Alpha::kNone && (color[3] != 255 || is_key);
    if (!needs_rgb && !needs_alpha) return absl::OkStatus();

    const char* lack = !needs_alpha ? "color"
                       : needs_rgb  ? "color or alpha channel"
                                    : "alpha channel";
    if (!IsOrdinary(info_.sample_type) || info_.metadata.is_bool ||
        info_.channels > info_.color_channels() + (info_.alpha() != Alpha::kNone ? 1 : 0)) {
      return Invalid("the ", Describe(info_), " picture has no ", lack, "; give numbers",
                     IsFloat(info_.sample_type) ? " or nan" : "");
    }
    HINGEROT_RETURN_IF_ERROR(CheckChangeable(lack));
    HINGEROT_RETURN_IF_ERROR(Become(needs_rgb ? ColorModel::kRgb : info_.color_model(),
                                    needs_alpha || HasTransparency(info_)));
    if (needs_rgb) notes_.Add("the gray picture becomes RGB, to show the fill");
    if (needs_alpha) notes_.Add("an alpha channel is added, to show the fill");
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> Color(Rgba color) {
    if (!palette().empty()) return PaletteColor(color);
    HINGEROT_RETURN_IF_ERROR(Widen(color));
    std::array<double, 4> shares = {color[0] / 255.0, color[1] / 255.0, color[2] / 255.0, 0};
    if (info_.color_model() == ColorModel::kCmyk) {
      const double light = *std::max_element(shares.begin(), shares.end());
      for (int i = 0; i < 3; ++i) shares[i] = light > 0 ? 1 - shares[i] / light : 0;
      shares[3] = 1 - light;
    }
    const double alpha = color[3] / 255.0;
    std::string pixel;
    for (int i = 0; i < info_.color_channels(); ++i) {
      AppendShare(pixel, shares[i] * (info_.alpha() == Alpha::kPremultiplied ? alpha : 1), info_);
    }
    if (info_.alpha() != Alpha::kNone) AppendShare(pixel, alpha, info_);
    pixel.resize(info_.pixel_bytes());
    const auto inexact = [this](uint8_t v) { return v * info_.max_value() % 255 != 0; };
    if (info_.max_value() < 255 && std::any_of(color.begin(), color.end(), inexact)) {
      notes_.Add(Cat("the fill is rounded to the picture's ", info_.max_value() + 1, " levels"));
    }
    return pixel;
  }

  Picture& picture_;
  PictureInfo& info_;
  Notes& notes_;
  bool one_of_many_;
};

}  // namespace

absl::StatusOr<std::string> ParseFill(std::string_view text, Picture& picture, Notes& notes,
                                      bool one_of_many) {
  HINGEROT_RETURN_IF_ERROR(Validate(picture.info));
  const std::string plain = absl::StrReplaceAll(Lowercase(Trim(text)), {{"\u2212", "-"}});
  absl::StatusOr<std::string> pixel = Filler(picture, notes, one_of_many).Parse(plain);
  if (!pixel.ok())
    return Invalid("cannot fill with ", Excerpt(text), ": ", pixel.status().message());
  return pixel;
}

std::string NoDataPixel(const PictureInfo& info) {
  std::string sample;
  if (info.metadata.no_data.empty() ||
      !AppendNumber(sample, Trim(info.metadata.no_data), info).ok())
    return "";
  if (info.metadata.min_is_white && IsOrdinary(info.sample_type)) {
    const uint16_t stored = sample.size() == 1 ? Bytes(sample)[0] : Load<uint16_t>(sample.data());
    sample.clear();
    AppendInteger(sample, info.max_value() - stored, info.sample_type);
  }
  std::string pixel;
  for (int channel = 0; channel < info.channels; ++channel) pixel += sample;
  return pixel;
}

bool IsZeroOpaqueInSprite(const PictureInfo& info) {
  const Metadata& m = info.metadata;
  const auto clear = [](const PaletteEntry& entry) { return entry[3] == 0; };
  const auto set = [](uint16_t sample) { return sample != 0; };
  return std::any_of(m.transparent_color.begin(), m.transparent_color.end(), set) ||
         (std::any_of(m.palette.begin(), m.palette.end(), clear) && !clear(m.palette[0]));
}

}  // namespace hingerot::files
