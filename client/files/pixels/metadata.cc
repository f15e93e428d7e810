#include "client/files/pixels/metadata.h"

#include <algorithm>
#include <cmath>

#include "client/files/base/bytes.h"
#include "client/files/base/text.h"

namespace hingerot::files {
namespace {

constexpr std::string_view kMagic = "HRMD";
constexpr uint8_t kVersion = 1;
constexpr size_t kRecordHeaderBytes = 5;

// Never renumber these. A reader may skip the tags from kFirstOptional on that it does not know.
enum Tag : uint8_t {
  kColor = 1,
  kMaxValue = 2,
  kFlags = 3,
  kPalette = 4,
  kTransparentColor = 5,
  kIccProfile = 6,
  kGamma = 7,
  kChromaticities = 8,
  kSrgbIntent = 9,
  kResolution = 10,
  kFirstOptional = 128,
  kExif = 128,
  kXmp = 129,
  kIptc = 130,
  kPhotoshop = 131,
  kComments = 132,
  kPngChunks = 133,
  kTiffTags = 134,
  kNoData = 135,
  kTiffStorage = 136,
  kArray = 137,
  kOrigin = 138,
};

enum Flag : uint8_t { kIsBool = 1, kChannelAxis = 2, kMinIsWhite = 4, kAllFlags = 7 };

template <typename... Fields>
std::string Pack(const Fields&... fields) {
  std::string payload;
  (Append(payload, fields), ...);
  return payload;
}

template <typename T>
std::string_view PackList(const std::vector<T>& list) {
  return View(list.data(), list.size() * sizeof(T));
}

template <typename... Fields>
bool Unpack(std::string_view payload, Fields&... fields) {
  if (payload.size() != (sizeof fields + ...)) return false;
  ((fields = Load<Fields>(payload.data()), payload.remove_prefix(sizeof fields)), ...);
  return true;
}

template <typename T>
bool UnpackList(std::string_view payload, size_t most, std::vector<T>& list) {
  if (payload.empty() || payload.size() % sizeof(T) != 0 || payload.size() > most * sizeof(T)) {
    return false;
  }
  list.resize(payload.size() / sizeof(T));
  std::memcpy(list.data(), payload.data(), payload.size());
  return true;
}

std::string PackTexts(const std::vector<std::string>& texts) {
  std::string payload;
  for (const std::string& text : texts) payload += Pack(static_cast<uint32_t>(text.size())) + text;
  return payload;
}

bool UnpackTexts(std::string_view payload, size_t shortest, std::vector<std::string>& texts) {
  while (payload.size() >= sizeof(uint32_t)) {
    const size_t size = Load<uint32_t>(payload.data());
    payload.remove_prefix(sizeof(uint32_t));
    if (size < shortest || size > payload.size()) return false;
    texts.emplace_back(payload.substr(0, size));
    payload.remove_prefix(size);
  }
  return payload.empty();
}

// A state holds one picture, so no axis counts pages.
bool UnpackArray(std::string_view payload, ArrayLayout& array) {
  return Unpack(payload.substr(0, 2), array.rows, array.columns) &&
         UnpackList(payload.substr(2), kMaxAxes, array.shape) && array.rows != array.columns &&
         std::max(array.rows, array.columns) < array.shape.size();
}

bool UnpackOrigin(std::string_view payload, Origin& origin) {
  return Unpack(payload, origin.width, origin.height, origin.channels, origin.column, origin.row) &&
         std::isfinite(origin.column) && std::isfinite(origin.row);
}

bool UnpackBytes(std::string_view payload, std::string& bytes) {
  bytes = payload;
  return true;
}

bool UnpackFlags(std::string_view payload, Metadata& m) {
  uint8_t flags = 0;
  if (!Unpack(payload, flags) || flags > kAllFlags) return false;
  m.is_bool = (flags & kIsBool) != 0;
  m.channel_axis = (flags & kChannelAxis) != 0;
  m.min_is_white = (flags & kMinIsWhite) != 0;
  return true;
}

bool UnpackRecord(uint8_t tag, std::string_view payload, Metadata& m) {
  switch (tag) {
    case kColor:
      return Unpack(payload, m.color_model, m.alpha) && m.color_model <= ColorModel::kPalette &&
             m.alpha <= Alpha::kPremultiplied;
    case kMaxValue:
      return Unpack(payload, m.max_value);
    case kFlags:
      return UnpackFlags(payload, m);
    case kPalette:
      return UnpackList(payload, 256, m.palette);
    case kTransparentColor:
      return UnpackList(payload, 3, m.transparent_color);
    case kIccProfile:
      return UnpackBytes(payload, m.icc_profile);
    case kGamma:
      return Unpack(payload, m.gamma.emplace());
    case kChromaticities:
      return Unpack(payload, m.chromaticities.emplace());
    case kSrgbIntent:
      return Unpack(payload, m.srgb_intent.emplace()) && *m.srgb_intent <= 3;
    case kResolution: {
      Resolution& r = m.resolution.emplace();
      return Unpack(payload, r.x, r.y, r.unit) && IsUsable(r) &&
             r.unit <= ResolutionUnit::kCentimeter;
    }
    case kExif:
      return UnpackBytes(payload, m.tags.exif);
    case kXmp:
      return UnpackBytes(payload, m.tags.xmp);
    case kIptc:
      return UnpackBytes(payload, m.tags.iptc);
    case kPhotoshop:
      return UnpackBytes(payload, m.tags.photoshop);
    case kComments:
      return UnpackTexts(payload, 0, m.tags.comments);
    case kPngChunks:
      return UnpackTexts(payload, 4, m.tags.png_chunks);
    case kTiffTags:
      return UnpackBytes(payload, m.tags.tiff);
    case kNoData:
      return UnpackBytes(payload, m.no_data);
    case kTiffStorage:
      return Unpack(payload, m.storage.compression, m.storage.predictor, m.storage.planar);
    case kArray:
      return UnpackArray(payload, m.array.emplace());
    case kOrigin:
      return UnpackOrigin(payload, m.origin.emplace());
    default:
      return tag >= kFirstOptional;
  }
}

}  // namespace

std::string EncodeMetadata(const Metadata& m) {
  std::string records;
  const auto add = [&records](Tag tag, std::string_view payload) {
    if (payload.empty()) return;
    records += Pack(tag, static_cast<uint32_t>(payload.size()));
    records += payload;
  };
  if (m.color_model != ColorModel::kUnspecified || m.alpha != Alpha::kNone) {
    add(kColor, Pack(m.color_model, m.alpha));
  }
  if (m.max_value != 0) add(kMaxValue, Pack(m.max_value));
  const uint8_t flags =
      m.is_bool * kIsBool | m.channel_axis * kChannelAxis | m.min_is_white * kMinIsWhite;
  if (flags != 0) add(kFlags, Pack(flags));
  add(kPalette, PackList(m.palette));
  add(kTransparentColor, PackList(m.transparent_color));
  add(kIccProfile, m.icc_profile);
  if (m.gamma) add(kGamma, Pack(*m.gamma));
  if (m.chromaticities) add(kChromaticities, Pack(*m.chromaticities));
  if (m.srgb_intent) add(kSrgbIntent, Pack(*m.srgb_intent));
  if (m.resolution) add(kResolution, Pack(m.resolution->x, m.resolution->y, m.resolution->unit));
  add(kExif, m.tags.exif);
  add(kXmp, m.tags.xmp);
  add(kIptc, m.tags.iptc);
  add(kPhotoshop, m.tags.photoshop);
  add(kComments, PackTexts(m.tags.comments));
  add(kPngChunks, PackTexts(m.tags.png_chunks));
  add(kTiffTags, m.tags.tiff);
  add(kNoData, m.no_data);
  if (m.storage != TiffStorage()) {
    add(kTiffStorage, Pack(m.storage.compression, m.storage.predictor, m.storage.planar));
  }
  if (m.array) add(kArray, Cat(Pack(m.array->rows, m.array->columns), PackList(m.array->shape)));
  if (m.origin) {
    add(kOrigin, Pack(m.origin->width, m.origin->height, m.origin->channels, m.origin->column,
                      m.origin->row));
  }
  return records.empty() ? records : Cat(kMagic, Pack(kVersion), records);
}

absl::StatusOr<Metadata> DecodeMetadata(std::string_view bytes) {
  Metadata metadata;
  if (!bytes.starts_with(kMagic)) return metadata;
  bytes.remove_prefix(kMagic.size());
  const auto damaged = [] { return absl::DataLossError("the picture's metadata is damaged"); };
  if (bytes.empty() || bytes[0] == 0) return damaged();
  if (Bytes(bytes)[0] > kVersion) {
    return absl::FailedPreconditionError(Cat("the picture's metadata has version ", Bytes(bytes)[0],
                                             ", which needs a newer hingerot"));
  }
  bytes.remove_prefix(1);
  for (uint8_t previous = 0; !bytes.empty();) {
    if (bytes.size() < kRecordHeaderBytes) return damaged();
    const uint8_t tag = bytes[0];
    const auto size = Load<uint32_t>(bytes.data() + 1);
    bytes.remove_prefix(kRecordHeaderBytes);
    if (tag <= previous || size > bytes.size()) return damaged();
    if (!UnpackRecord(tag, bytes.substr(0, size), metadata)) return damaged();
    bytes.remove_prefix(size);
    previous = tag;
  }
  return metadata;
}

}  // namespace hingerot::files
