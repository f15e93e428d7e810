// Pictures as files hold them: raw samples, and what is needed to show or save them again.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/files/base/notes.h"
#include "client/files/pixels/array_layout.h"

namespace hingerot::files {

inline constexpr int32_t kMaxSide = 65535;
inline constexpr int32_t kMaxPixelBytes = 4096;
// For one page. With its metadata, it fits a Protocol Buffers message.
inline constexpr uint64_t kDefaultMaxBytes = uint64_t{2000} << 20;

// Numbered as hingerot.v1.SampleType, so that a cast converts.
enum class SampleType : uint8_t {
  kUint8 = 1,
  kInt8,
  kUint16,
  kInt16,
  kUint32,
  kInt32,
  kUint64,
  kInt64,
  kFloat16,
  kFloat32,
  kFloat64,
};

int SampleBytes(SampleType type);
bool IsFloat(SampleType type);
bool IsSigned(SampleType type);          // True for the signed integers only.
std::string_view Name(SampleType type);  // As in NumPy: "uint8", "float32".

// Whether the samples are the 8- or 16-bit unsigned ones of ordinary image formats.
inline bool IsOrdinary(SampleType type) {
  return type == SampleType::kUint8 || type == SampleType::kUint16;
}

// What the leading channels mean. The numbers of these three enums are stored in saved states.
enum class ColorModel : uint8_t {
  kUnspecified = 0,  // An array. One to four channels pass for gray, gray + alpha, RGB and RGBA.
  kGray = 1,         // Zero is black.
  kRgb = 2,
  kCmyk = 3,     // Zero is no ink.
  kPalette = 4,  // One channel of indices.
};

// What the channel after the colors means.
enum class Alpha : uint8_t { kNone = 0, kStraight = 1, kPremultiplied = 2 };

enum class ResolutionUnit : uint8_t { kAspectOnly = 0, kInch = 1, kCentimeter = 2 };

// Pixels in each unit, across and down.
struct Resolution {
  double x = 1;
  double y = 1;
  ResolutionUnit unit = ResolutionUnit::kAspectOnly;

  friend bool operator==(const Resolution&, const Resolution&) = default;
};

inline bool IsUsable(const Resolution& r) {
  return r.x >= 1e-9 && r.x <= 1e12 && r.y >= 1e-9 && r.y <= 1e12;
}

// Empty for values that say nothing.
inline std::optional<Resolution> Meaningful(const Resolution& r) {
  if (!IsUsable(r) || (r.unit == ResolutionUnit::kAspectOnly && r.x == r.y)) return std::nullopt;
  return r;
}

// Red, green, blue and alpha, each from 0 to 65535. An 8-bit value v is held as 257 v.
using PaletteEntry = std::array<uint16_t, 4>;

// What a file says about its picture. The folder tags/ reads and rewrites these.
struct Tags {
  std::string exif;  // From its TIFF header on.
  std::string xmp;
  std::string iptc;
  std::string photoshop;  // Image resources, without those that the other fields hold.
  std::vector<std::string> comments;
  std::vector<std::string> png_chunks;  // Each is a type and its data, such as text or cICP.
  std::string tiff;                     // The tags that only TIFF has, laid out like Exif.

  friend bool operator==(const Tags&, const Tags&) = default;
};

// How a TIFF stored its samples, in the numbers of its tags, and so how the next one will.
struct TiffStorage {
  uint16_t compression = 1;
  uint16_t predictor = 1;
  uint16_t planar = 1;

  friend bool operator==(const TiffStorage&, const TiffStorage&) = default;
};

// The picture before any turn, which is the one that its tags describe.
struct Origin {
  int32_t width = 0;
  int32_t height = 0;
  int32_t channels = 0;
  double column = 0;  // The center of rotation, from the middle of the top left pixel.
  double row = 0;

  friend bool operator==(const Origin&, const Origin&) = default;
};

struct Metadata {
  ColorModel color_model = ColorModel::kUnspecified;
  Alpha alpha = Alpha::kNone;
  // The greatest sample that the file could hold, such as 15 for four bits or a PNM's maxval, or 0
  // for the whole range of the type. Samples are never scaled on reading.
  uint32_t max_value = 0;
  bool is_bool = false;       // A NumPy bool array, held as uint8 with a max_value of 1.
  bool channel_axis = false;  // An array of shape H x W x 1, as opposed to H x W.
  bool min_is_white = false;  // A TIFF stored the gray samples inverted, and will again.
  std::vector<PaletteEntry> palette;
  std::vector<uint16_t> transparent_color;  // PNG's color key: one sample a channel, or none.
  std::string icc_profile;
  std::optional<uint32_t> gamma;                          // As in PNG: times 100,000.
  std::optional<std::array<uint32_t, 8>> chromaticities;  // Likewise: white, red, green, blue.
  std::optional<uint8_t> srgb_intent;
  std::optional<Resolution> resolution;
  std::string no_data;  // The sample that stands for no measurement, as GDAL writes it.
  Tags tags;
  TiffStorage storage;
  std::optional<ArrayLayout> array;  // Absent if the shape is H x W or H x W x C.
  std::optional<Origin> origin;

  // Exchanges the two resolutions, as an odd number of quarter turns does.
  void SwapResolution();

  friend bool operator==(const Metadata&, const Metadata&) = default;
};

// Everything about a picture but its pixels.
struct PictureInfo {
  int32_t width = 0;
  int32_t height = 0;
  int32_t channels = 1;
  SampleType sample_type = SampleType::kUint8;
  Metadata metadata;

  size_t pixel_bytes() const { return static_cast<size_t>(channels) * SampleBytes(sample_type); }
  size_t row_bytes() const { return pixel_bytes() * width; }
  size_t bytes() const { return row_bytes() * height; }
  size_t pixel_count() const { return static_cast<size_t>(width) * height; }

  // The metadata's answers, with those of an array deduced from its channels.
  ColorModel color_model() const;  // Never kUnspecified.
  Alpha alpha() const;
  int color_channels() const;
  // The sample that means full intensity. Only for integer types.
  uint64_t max_value() const;

  friend bool operator==(const PictureInfo&, const PictureInfo&) = default;
};

struct Picture {
  PictureInfo info;
  std::string pixels;  // Top row first, channels interleaved, little-endian, no padding.
  std::optional<double> seconds = std::nullopt;  // How long an animation shows it.
};

// Refuses an empty picture, and one past kMaxSide, kMaxPixelBytes or `max_bytes`. Too long a side
// has the reason TOO_LARGE.
absl::Status CheckSize(uint64_t width, uint64_t height, uint64_t channels, SampleType type,
                       uint64_t max_bytes);

// Viewers show an index beyond the palette as black, so this adds such entries.
void CompletePalette(Picture& picture);

// Checks the size, and that the metadata suits the channels and the sample type.
absl::Status Validate(const PictureInfo& info);

// For messages: "451x300 RGB uint8".
std::string Describe(const PictureInfo& info);

}  // namespace hingerot::files
