// BMP, uncompressed and bottom row first. Gray is stored as a palette of grays.
#include "client/files/codecs/encode.h"

#include <algorithm>
#include <cmath>

namespace hingerot::files {
namespace {

constexpr int64_t kFileHeaderBytes = 14;
constexpr int64_t kInfoHeaderBytes = 40;
constexpr int64_t kV5HeaderBytes = 124;  // It adds alpha and a profile.
constexpr int64_t kBitFields = 3;

std::string Words(std::initializer_list<int64_t> words) {
  std::string bytes;
  for (const int64_t word : words) Append(bytes, static_cast<uint32_t>(word));
  return bytes;
}

std::string Palette(const PictureInfo& info) {
  std::string palette;
  for (const PaletteEntry& e : info.metadata.palette)
    palette += Words({e[0] >> 8 << 16 | e[1] >> 8 << 8 | e[2] >> 8});
  if (!palette.empty() || info.channels > 1) return palette;
  const auto max = static_cast<int64_t>(info.max_value());
  for (int64_t gray = 0; gray <= max; ++gray) palette += Words({gray * 255 / max * 0x010101});
  return palette;
}

std::string PixelsInMeter(const std::optional<Resolution>& r, Notes& notes) {
  if (r && r->unit == ResolutionUnit::kAspectOnly)
    notes.Add("BMP has no resolution without a unit, so it is dropped", Loss::kTags);
  if (!r || r->unit == ResolutionUnit::kAspectOnly) return Words({0, 0});
  const double scale = r->unit == ResolutionUnit::kInch ? 100 / 2.54 : 100;
  const auto round = [scale](double v) {
    return std::lround(std::clamp(v * scale, 1.0, 0x1p31 - 1));
  };
  return Words({round(r->x), round(r->y)});
}

void StoreRow(const uint8_t* from, const PictureInfo& info, int bits, uint8_t* to) {
  if (bits < 8) return PackBits(from, info.width, bits, to);
  const int colors = info.color_channels();
  for (int x = 0; x < info.width; ++x, from += info.channels) {
    for (int c = bits == 8 ? 0 : 2; c >= 0; --c) *to++ = from[c % colors];
    if (bits == 32) *to++ = from[colors];
  }
}

}  // namespace

absl::Status EncodeBmp(const Encoding& e, const Target& to) {
  const PictureInfo& info = e.info;
  const std::string& profile = info.metadata.icc_profile;
  const bool alpha = info.alpha() != Alpha::kNone;
  const int bits = alpha                    ? 32
                   : info.channels == 3     ? 24
                   : info.max_value() == 1  ? 1
                   : info.max_value() <= 15 ? 4
                                            : 8;
  const std::string palette = Palette(info);
  const int64_t header = alpha || !profile.empty() ? kV5HeaderBytes : kInfoHeaderBytes;
  const int64_t stride = (int64_t{info.width} * bits + 31) / 32 * 4;
  const int64_t start = kFileHeaderBytes + header + std::ssize(palette);
  const int64_t end = start + stride * info.height;
  if (end + std::ssize(profile) > UINT32_MAX)
    return Invalid("BMP holds at most 4 GiB; write .png or .tif");

  std::string bytes = "BM" +
                      Words({end + std::ssize(profile), 0, start, header, info.width, info.height,
                             1 | bits << 16, alpha ? kBitFields : 0, end - start}) +
                      PixelsInMeter(info.metadata.resolution, to.notes) +
                      Words({std::ssize(palette) / 4, 0});
  if (header == kV5HeaderBytes) {
    constexpr int64_t kPerceptual = 4;
    bytes += alpha ? Words({0xff0000, 0xff00, 0xff, 0xff000000}) : Words({0, 0, 0, 0});
    bytes.append(profile.empty() ? "BGRs" : "DEBM").append(48, '\0');
    bytes +=
        Words({kPerceptual, profile.empty() ? 0 : end - kFileHeaderBytes, std::ssize(profile), 0});
  }
  HINGEROT_RETURN_IF_ERROR(to.file.Write(bytes + palette));
  std::string row(stride, '\0');
  for (int y = info.height; y-- > 0;) {
    StoreRow(e.row(y), info, bits, MutableBytes(row));
    HINGEROT_RETURN_IF_ERROR(to.file.Write(row));
  }
  return to.file.Write(profile);
}

}  // namespace hingerot::files
