// TIFF is written uncompressed, which every reader takes for every sample type.
#include "client/files/codecs/encode.h"
#include "client/files/codecs/tiff_file.h"

namespace hingerot::files {
namespace {

// Past this, the 32-bit offsets of plain TIFF might not reach the end of the file.
constexpr uint64_t kBigTiffBytes = 4'000'000'000;

int Photometric(const PictureInfo& info) {
  switch (info.color_model()) {
    case ColorModel::kRgb:
      return PHOTOMETRIC_RGB;
    case ColorModel::kCmyk:
      return PHOTOMETRIC_SEPARATED;
    case ColorModel::kPalette:
      return PHOTOMETRIC_PALETTE;
    default:
      return info.metadata.min_is_white ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
  }
}

void SetLayout(TIFF* tiff, const PictureInfo& info, int bits) {
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, info.width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, info.height);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, info.channels);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bits);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
               IsFloat(info.sample_type)    ? SAMPLEFORMAT_IEEEFP
               : IsSigned(info.sample_type) ? SAMPLEFORMAT_INT
                                            : SAMPLEFORMAT_UINT);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, Photometric(info));
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
  std::vector<uint16_t> extras(info.channels - info.color_channels(), EXTRASAMPLE_UNSPECIFIED);
  if (info.alpha() == Alpha::kStraight) extras[0] = EXTRASAMPLE_UNASSALPHA;
  if (info.alpha() == Alpha::kPremultiplied) extras[0] = EXTRASAMPLE_ASSOCALPHA;
  if (!extras.empty()) {
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
  }
}

void SetTags(TIFF* tiff, const Metadata& m) {
  if (!m.palette.empty()) {
    std::array<std::array<uint16_t, 256>, 3> map{};
    for (size_t i = 0; i < m.palette.size(); ++i) {
      for (size_t c = 0; c < 3; ++c) map[c][i] = m.palette[i][c];
    }
    TIFFSetField(tiff, TIFFTAG_COLORMAP, map[0].data(), map[1].data(), map[2].data());
  }
  if (!m.icc_profile.empty()) {
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<uint32_t>(m.icc_profile.size()),
                 m.icc_profile.data());
  }
  if (m.resolution) {
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, m.resolution->x);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, m.resolution->y);
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE + static_cast<int>(m.resolution->unit));
  }
}

bool WriteFile(TIFF* tiff, const Encoding& e) {
  const PictureInfo& info = e.info;
  const bool ordinary = IsOrdinary(info.sample_type);
  const int bits = ordinary ? std::bit_width(info.max_value()) : 8 * SampleBytes(info.sample_type);
  SetLayout(tiff, info, bits);
  SetTags(tiff, info.metadata);
  std::string row;
  std::string packed(bits < 8 ? info.row_bytes() : 0, '\0');
  for (int y = 0; y < info.height; ++y) {
    row = View(e.row(y), info.row_bytes());
    if (ordinary && Photometric(info) == PHOTOMETRIC_MINISWHITE) InvertGray(info, row);
    if (bits < 8) PackBits(Bytes(row), row.size(), bits, MutableBytes(packed));
    if (TIFFWriteScanline(tiff, bits < 8 ? packed.data() : row.data(), y, 0) < 0) return false;
  }
  return TIFFFlush(tiff) != 0;
}

}  // namespace

absl::Status EncodeTiff(const Encoding& e) {
  std::string bytes;
  bytes.reserve(e.pixels.size() + e.info.metadata.icc_profile.size() + (size_t{1} << 20));
  const TiffFile file(bytes, e.pixels.size() > kBigTiffBytes ? "w8" : "w");
  if (file.get() == nullptr || !WriteFile(file.get(), e)) {
    return absl::InternalError("cannot encode TIFF: " + file.error());
  }
  return e.emit(bytes);
}

}  // namespace hingerot::files
