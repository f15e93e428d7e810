#include "client/files/pixels/convert.h"

#include <algorithm>
#include <utility>

#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "hingerot/core/errors.h"

namespace hingerot::files {
namespace {

bool HasGrayPalette(const Metadata& m) {
  return std::all_of(m.palette.begin(), m.palette.end(),
                     [](const PaletteEntry& e) { return e[0] == e[1] && e[1] == e[2]; });
}

// Many programs widen a TIFF palette by 256 and not 257, so both count as 8 bits.
bool HasDeepPalette(const Metadata& m) {
  return std::any_of(m.palette.begin(), m.palette.end(), [](const PaletteEntry& e) {
    return std::any_of(e.begin(), e.end(), [](uint16_t v) { return v % 257 != 0 && v % 256 != 0; });
  });
}

bool IsBilevel(const PictureInfo& info) {
  const std::vector<PaletteEntry>& palette = info.metadata.palette;
  if (palette.empty()) return info.max_value() == 1;
  return std::all_of(palette.begin(), palette.end(),
                     [](const PaletteEntry& e) { return e[0] == 0 || e[0] == 65535; });
}

int ExtraChannels(const PictureInfo& info) {
  return info.channels - info.color_channels() - (info.alpha() != Alpha::kNone ? 1 : 0);
}

// Judged by the profile's header: its length, its color space and its signature.
bool HasMatchingProfile(const PictureInfo& info) {
  const std::string_view profile = info.metadata.icc_profile;
  return profile.size() >= 132 && LoadBigEndian(profile.data()) == profile.size() &&
         profile.substr(16, 4) == (info.color_model() == ColorModel::kGray ? "GRAY" : "RGB ") &&
         profile.substr(36, 4) == "acsp";
}

// Works out, step by step, what a picture becomes in a format.
class Planner {
 public:
  Planner(const PictureInfo& from, const Abilities& format)
      : to(from), from_(from), format_(format) {}

  absl::Status Plan() {
    if (std::max(to.width, to.height) > format_.max_side) {
      return Blame(Invalid(format_.name, " holds at most ", format_.max_side,
                           " pixels a side, and the picture is ", to.width, "x", to.height,
                           "; write .png or .tif"),
                   {reasons::kTooLarge});
    }
    if (format_.has(kHoldsOnlySamples)) {
      if (!to.metadata.palette.empty()) Note("has no palette, so the indices are written alone");
      if (!to.metadata.transparent_color.empty())
        Note("has no transparent color, so it is dropped");
    } else {
      HINGEROT_RETURN_IF_ERROR(FitColors());
      HINGEROT_RETURN_IF_ERROR(FitRange());
    }
    FitColorSpace();
    if (!format_.lossless_choice.empty()) {
      Note(Cat("is lossy, so the values change; ", format_.lossless_choice, " keeps them"),
           Loss::kFidelity);
    }
    return absl::OkStatus();
  }

  PictureInfo to;
  Notes notes;
  bool keeps_values = false;  // Though the range widens.

 private:
  void Note(std::string_view text, Loss loss = Loss::kValues) {
    notes.Add(Cat(format_.name, " ", text), loss);
  }

  absl::Status Refuse(std::string_view what, std::string_view advice) const {
    return Invalid(format_.name, " cannot hold ", what, " without changing the values; write ",
                   advice);
  }

  absl::Status FitColors() {
    const bool any_samples = format_.has(kHoldsAnySamples);
    if (!any_samples && !IsOrdinary(to.sample_type)) {
      return Refuse(Cat(Name(to.sample_type), " samples"), ".tif or .npy");
    }
    ColorModel model = to.color_model();
    const bool transparent = HasTransparency(to);
    const bool keyed = transparent && to.alpha() == Alpha::kNone;
    bool same = !keyed || format_.has(kHoldsKeys);
    if (model == ColorModel::kPalette) {
      if (format_.has(kHoldsPalette) && same) {
        if (!any_samples && HasDeepPalette(to.metadata)) Note("rounds the palette to 8 bits");
        return absl::OkStatus();
      }
      Note(format_.has(kHoldsPalette)
               ? "has no palette with transparency, so colors replace the indices"
               : "has no palette, so colors replace the indices");
      model = HasGrayPalette(to.metadata) ? ColorModel::kGray : ColorModel::kRgb;
    }
    if (!any_samples && ExtraChannels(to) > 0) {
      if (model == ColorModel::kGray) return Refuse(Cat(to.channels, " channels"), ".tif or .npy");
      Note(Cat("has no extra channels, so ", ExtraChannels(to), " of ", to.channels,
               " are dropped"));
      same = false;
    }
    if (model == ColorModel::kCmyk && !format_.has(kHoldsCmyk)) {
      Note("has no CMYK, so the colors are converted roughly to RGB; .tif keeps them");
      model = ColorModel::kRgb;
    }
    if (model == ColorModel::kRgb && !format_.has(kHoldsRgb))
      return Refuse("color", ".ppm or .png");
    if (model == ColorModel::kGray && !format_.has(kHoldsGray)) model = ColorModel::kRgb;
    if (transparent && !format_.has(kHoldsAlpha)) {
      Note("has no transparency, so alpha is dropped");
      same = false;
    } else if (to.alpha() == Alpha::kPremultiplied && !any_samples) {
      Note("has no premultiplied alpha, so the colors are divided by it");
      same = false;
    }
    if (!same || model != to.color_model()) {
      to = WithColors(to, model, transparent && format_.has(kHoldsAlpha));
    }
    return absl::OkStatus();
  }

  absl::Status FitRange() {
    if (format_.has(kHoldsOnlyBilevel)) {
      if (!IsBilevel(from_)) return Refuse("shades of gray", ".pgm or .png");
      SetRange(1);
    }
    if (!IsOrdinary(to.sample_type)) return absl::OkStatus();
    const uint64_t max = to.max_value();
    const bool low_bits = max == 1 || max == 3 || max == 15;
    const bool indices = !to.metadata.palette.empty();
    // TIFF holds any number of bits. Few programs read them, so only a TIFF's own page keeps them.
    const bool own_bits = format_.has(kHoldsTiffTags) && !to.metadata.tags.tiff.empty() &&
                          std::has_single_bit(max + 1) &&
                          (max > 255) == (to.sample_type == SampleType::kUint16);
    if (format_.has(kHoldsAnyRange) || own_bits ||
        (low_bits && to.channels == 1 && format_.has(kHoldsLowBits))) {
      SetRange(max);
    } else if (max > 255 && !format_.has(kHolds16Bits)) {
      Note(Cat("has 8 bits a sample, so the ", std::bit_width(max), "-bit values are scaled down"));
      SetRange(255);
    } else {
      SetRange(max > 255 ? 65535 : 255);
      if (max == to.max_value() || indices) return absl::OkStatus();
      // Twelve-bit measurements must keep their values; alpha and few bits must keep their look.
      keeps_values = format_.has(kHolds16Bits) && !low_bits && !HasTransparency(from_) &&
                     to.channels == from_.channels && to.sample_type == from_.sample_type;
      Note(Cat("has no range of 0 to ", max, " for this picture, so the values are ",
               keeps_values ? "kept, in a range of 0 to " : "scaled to 0 to ", to.max_value()),
           Loss::kNone);
    }
    return absl::OkStatus();
  }

  void SetRange(uint64_t max) {
    for (uint16_t& sample : to.metadata.transparent_color) sample = sample * max / to.max_value();
    to.sample_type = max > 255 ? SampleType::kUint16 : SampleType::kUint8;
    to.metadata.max_value = max == 255 || max == 65535 ? 0 : max;
  }

  void FitColorSpace() {
    Metadata& m = to.metadata;
    if (!from_.metadata.icc_profile.empty() &&
        (m.icc_profile.empty() || !format_.has(kHoldsProfile))) {
      Note("cannot hold the color profile, so it is dropped");
      m.icc_profile.clear();
    }
    if (!m.icc_profile.empty() && format_.has(kHoldsOnlyMatchingProfile) &&
        !HasMatchingProfile(to)) {
      Note("cannot hold a color profile that does not suit the picture, so it is dropped");
      m.icc_profile.clear();
    }
    // A picture with no tags is taken for sRGB, so tags that say as much are no loss.
    const auto near = [](uint32_t a, uint32_t b) { return std::max(a, b) - std::min(a, b) <= 100; };
    constexpr std::array<uint32_t, 8> kSrgb = {31270, 32900, 64000, 33000,
                                               30000, 60000, 15000, 6000};
    const std::array<uint32_t, 8> primaries = m.chromaticities.value_or(kSrgb);
    const bool srgb = near(m.gamma.value_or(45455), 45455) &&
                      std::equal(kSrgb.begin(), kSrgb.end(), primaries.begin(), near);
    if (!srgb && !format_.has(kHoldsGamma) && from_.metadata.icc_profile.empty()) {
      Note("has no gamma or chromaticities, so they are dropped");
    }
  }

  const PictureInfo& from_;
  const Abilities& format_;
};

// Up to four colors, then alpha.
using Color = std::array<uint32_t, 5>;
constexpr size_t kAlpha = 4;

// Reads pixels of any ordinary kind as colors with straight alpha, from 0 to max().
class ColorReader {
 public:
  explicit ColorReader(const PictureInfo& info)
      : metadata_(info.metadata),
        wide_(info.sample_type == SampleType::kUint16),
        colors_(info.color_channels()),
        alpha_(info.alpha()),
        max_(metadata_.palette.empty() ? info.max_value() : 255) {}

  uint32_t max() const { return max_; }

  // Gray fills three colors, so that it can be used as RGB.
  Color Read(const uint8_t* pixel, bool keep_cmyk) const {
    if (!metadata_.palette.empty()) {
      const PaletteEntry& e = metadata_.palette[*pixel];
      return {e[0] / 256U, e[1] / 256U, e[2] / 256U, 0, e[3] / 256U};
    }
    const auto sample = [&](int i) -> uint32_t {
      return wide_ ? Load<uint16_t>(pixel + 2 * i) : pixel[i];
    };
    Color color = {0, 0, 0, 0, alpha_ != Alpha::kNone ? sample(colors_) : max_};
    for (int i = 0; i < colors_; ++i) color[i] = sample(i);
    const std::vector<uint16_t>& key = metadata_.transparent_color;
    if (!key.empty() && std::equal(key.begin(), key.end(), color.begin())) color[kAlpha] = 0;
    if (alpha_ == Alpha::kPremultiplied && color[kAlpha] != 0) {
      for (int i = 0; i < colors_; ++i) {
        color[i] = std::min(max_, (color[i] * max_ + color[kAlpha] / 2) / color[kAlpha]);
      }
    }
    if (colors_ == 1) color[1] = color[2] = color[0];
    if (colors_ == 4 && !keep_cmyk) {
      for (int i = 0; i < 3; ++i)
        color[i] = ((max_ - color[i]) * (max_ - color[3]) + max_ / 2) / max_;
    }
    return color;
  }

 private:
  const Metadata& metadata_;
  bool wide_;
  int colors_;
  Alpha alpha_;
  uint32_t max_;
};

template <typename Sample>
void ConvertPixels(const PictureInfo& from, std::string_view pixels, const PictureInfo& to,
                   char* out) {
  const ColorReader reader(from);
  std::vector<Sample> scaled(reader.max() + 1);
  const uint64_t max = to.max_value();
  for (size_t v = 0; v < scaled.size(); ++v)
    scaled[v] = (v * max + reader.max() / 2) / reader.max();
  const size_t step = from.pixel_bytes();
  const int colors = to.color_channels();
  const int channels = to.channels;
  for (size_t i = 0; i < pixels.size(); i += step) {
    const Color color = reader.Read(Bytes(pixels) + i, colors == 4);
    for (int c = 0; c < channels; ++c, out += sizeof(Sample)) {
      std::memcpy(out, &scaled[color[c < colors ? c : kAlpha]], sizeof(Sample));
    }
  }
}

template <typename Sample>
uint64_t Greatest(std::string_view pixels) {
  Sample greatest = 0;
  for (size_t i = 0; i < pixels.size(); i += sizeof(Sample)) {
    greatest = std::max(greatest, Load<Sample>(pixels.data() + i));
  }
  return greatest;
}

absl::Status CheckRange(const PictureInfo& info, std::string_view pixels) {
  const Metadata& m = info.metadata;
  if (m.max_value == 0 && m.palette.empty()) return absl::OkStatus();
  const uint64_t limit = m.palette.empty() ? m.max_value : m.palette.size() - 1;
  const uint64_t greatest = info.sample_type == SampleType::kUint8 ? Greatest<uint8_t>(pixels)
                                                                   : Greatest<uint16_t>(pixels);
  if (greatest <= limit) return absl::OkStatus();
  return Invalid("a pixel has the value ", greatest, ", and the picture's ",
                 m.palette.empty() ? "range" : "palette", " ends at ", limit, "; write .npy");
}

}  // namespace

bool HasTransparency(const PictureInfo& info) {
  const Metadata& m = info.metadata;
  return info.alpha() != Alpha::kNone || !m.transparent_color.empty() ||
         std::any_of(m.palette.begin(), m.palette.end(),
                     [](const PaletteEntry& entry) { return entry[3] != 65535; });
}

PictureInfo WithColors(PictureInfo info, ColorModel model, bool alpha) {
  Metadata& m = info.metadata;
  const bool had_palette = !m.palette.empty();
  if (model != (had_palette ? ColorModel::kRgb : info.color_model())) m.icc_profile.clear();
  if (had_palette) m.max_value = 0;
  m.color_model = model;
  m.alpha = alpha ? Alpha::kStraight : Alpha::kNone;
  m.palette.clear();
  m.transparent_color.clear();
  m.min_is_white = false;
  info.channels = info.color_channels() + (alpha ? 1 : 0);
  return info;
}

Conversion::Conversion(PictureInfo from, PictureInfo to)
    : from_(std::move(from)),
      to_(std::move(to)),
      keeps_pixels_(from_.channels == to_.channels && from_.sample_type == to_.sample_type &&
                    from_.color_model() == to_.color_model() && from_.alpha() == to_.alpha() &&
                    (from_.max_value() == to_.max_value() || !to_.metadata.palette.empty())) {}

absl::StatusOr<Conversion> Conversion::For(const PictureInfo& from, const Abilities& format) {
  HINGEROT_RETURN_IF_ERROR(Validate(from));
  Planner planner(from, format);
  HINGEROT_RETURN_IF_ERROR(planner.Plan());
  Conversion conversion(from, std::move(planner.to));
  conversion.notes_ = std::move(planner.notes);
  conversion.keeps_pixels_ |= planner.keeps_values;
  conversion.checks_range_ = !format.has(kHoldsOnlySamples);
  return conversion;
}

absl::StatusOr<std::string_view> Conversion::Apply(std::string_view pixels,
                                                   std::string& storage) const {
  if (pixels.size() != from_.bytes()) {
    return Invalid("a ", Describe(from_), " picture has ", from_.bytes(), " bytes, not ",
                   pixels.size());
  }
  if (checks_range_) HINGEROT_RETURN_IF_ERROR(CheckRange(from_, pixels));
  if (keeps_pixels_) return pixels;
  storage.resize(to_.bytes());
  (to_.sample_type == SampleType::kUint8
       ? ConvertPixels<uint8_t>
       : ConvertPixels<uint16_t>)(from_, pixels, to_, storage.data());
  return std::string_view(storage);
}

}  // namespace hingerot::files
