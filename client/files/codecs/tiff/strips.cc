#include "client/files/codecs/tiff/strips.h"

#include <algorithm>

#include "client/files/base/pipeline.h"
#include "client/files/codecs/tiff/compression.h"
#include "client/files/codecs/tiff/libtiff.h"
#include "client/files/tags/tags.h"

namespace hingerot::files {
namespace {

constexpr size_t kStripBytes = size_t{512} << 10;

bool IsFax(uint16_t compression) {
  return compression >= COMPRESSION_CCITTRLE && compression <= COMPRESSION_CCITTFAX4;
}

bool CanWrite(uint16_t compression) {
  const auto known = TiffCompressions();
  return compression == COMPRESSION_DEFLATE || compression == COMPRESSION_CCITTRLE ||
         std::any_of(known.begin(), known.end(),
                     [&](const auto& c) { return c.second == compression; });
}

uint16_t Photometric(const PictureInfo& info) {
  if (info.color_model() == ColorModel::kRgb) return PHOTOMETRIC_RGB;
  if (info.color_model() == ColorModel::kCmyk) return PHOTOMETRIC_SEPARATED;
  if (info.color_model() == ColorModel::kPalette) return PHOTOMETRIC_PALETTE;
  if (info.metadata.min_is_white) return PHOTOMETRIC_MINISWHITE;
  return info.metadata.max_value == 1 && IsMask(info.metadata) ? PHOTOMETRIC_MASK
                                                               : PHOTOMETRIC_MINISBLACK;
}

}  // namespace

std::vector<std::pair<std::string, uint16_t>> TiffCompressions() {
  std::vector<std::pair<std::string, uint16_t>> known = {{"none", COMPRESSION_NONE},
                                                         {"lzw", COMPRESSION_LZW},
                                                         {"deflate", COMPRESSION_ADOBE_DEFLATE},
                                                         {"packbits", COMPRESSION_PACKBITS},
                                                         {"zstd", COMPRESSION_ZSTD},
                                                         {"lzma", COMPRESSION_LZMA},
                                                         {"group3", COMPRESSION_CCITTFAX3},
                                                         {"group4", COMPRESSION_CCITTFAX4}};
  std::erase_if(known, [](const auto& c) { return TIFFIsCODECConfigured(c.second) == 0; });
  return known;
}

Strips::Strips(const Encoding& page) : page_(page), storage_(page.info.metadata.storage) {
  const PictureInfo& info = page.info;
  bits_ = IsOrdinary(info.sample_type) ? std::bit_width(info.max_value())
                                       : 8 * SampleBytes(info.sample_type);
  planes_ = storage_.planar == PLANARCONFIG_SEPARATE ? info.channels : 1;
  sample_format_ = IsFloat(info.sample_type)    ? SAMPLEFORMAT_IEEEFP
                   : IsSigned(info.sample_type) ? SAMPLEFORMAT_INT
                                                : SAMPLEFORMAT_UINT;
  photometric_ = Photometric(info);
}

absl::StatusOr<Strips> Strips::Plan(const Encoding& page, const Target& to) {
  Strips strips(page);
  uint16_t& compression = strips.storage_.compression;
  compression = to.options.compression.value_or(compression);
  if (IsFax(compression) && strips.bits_ * page.info.channels != 1) {
    if (to.options.compression)
      return Invalid("Group 3 and Group 4 hold only black and white, and the picture is ",
                     files::Describe(page.info));
    to.notes.Add("fax compression holds only black and white, so Deflate replaces it");
    compression = COMPRESSION_ADOBE_DEFLATE;
  } else if (!CanWrite(compression)) {
    const TIFFCodec* codec = TIFFFindCODEC(compression);
    to.notes.Add(Cat("Deflate, which is lossless, replaces the ",
                     codec != nullptr ? codec->name : "unknown", " compression"));
    compression = COMPRESSION_ADOBE_DEFLATE;
  }
  uint16_t& predictor = strips.storage_.predictor;
  const bool predicts = strips.bits_ % 8 == 0 && strips.is_compressed() &&
                        compression != COMPRESSION_PACKBITS &&
                        (predictor == PREDICTOR_HORIZONTAL ||
                         (predictor == PREDICTOR_FLOATINGPOINT && IsFloat(page.info.sample_type)));
  if (!predicts) predictor = PREDICTOR_NONE;
  return strips;
}

bool Strips::is_compressed() const { return storage_.compression != COMPRESSION_NONE; }

size_t Strips::row_bytes() const {
  return (size_t{1} * page_.info.width * (page_.info.channels / planes_) * bits_ + 7) / 8;
}

uint64_t Strips::plain_bytes() const { return row_bytes() * page_.info.height * planes_; }

std::string_view Strips::Stored(int plane, int top, int rows, std::string& storage) const {
  const PictureInfo& info = page_.info;
  std::string_view pixels = View(page_.row(top), rows * info.row_bytes());
  if (photometric_ == PHOTOMETRIC_MINISWHITE && IsOrdinary(info.sample_type)) {
    InvertGray(info, storage = pixels);
    pixels = storage;
  }
  const size_t size = SampleBytes(info.sample_type);
  if (planes_ > 1) {
    std::string samples(pixels.size() / planes_, '\0');
    for (size_t at = 0; at < samples.size(); at += size) {
      std::memcpy(&samples[at], &pixels[at * planes_ + plane * size], size);
    }
    pixels = storage = std::move(samples);
  }
  if (bits_ % 8 == 0) return pixels;
  std::string packed(rows * row_bytes(), '\0');
  const size_t stride = pixels.size() / rows;
  for (size_t y = 0; y < static_cast<size_t>(rows); ++y) {
    PackBits(Bytes(pixels) + y * stride, stride / size, bits_,
             MutableBytes(packed) + y * row_bytes());
  }
  return storage = std::move(packed);
}

// libtiff writes the strip as a file of its own.
absl::StatusOr<std::string> Strips::Compressed(int plane, int top, int rows) const {
  std::string storage;
  std::string strip(Stored(plane, top, rows, storage));
  std::string bytes;
  const TiffFile file(bytes);
  TIFF* tiff = file.get();
  if (tiff != nullptr) {
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, page_.info.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, rows);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, rows);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, page_.info.channels / planes_);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bits_);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, sample_format_);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, storage_.compression);
    if (storage_.predictor != PREDICTOR_NONE)
      TIFFSetField(tiff, TIFFTAG_PREDICTOR, storage_.predictor);
  }
  if (tiff == nullptr || TIFFWriteEncodedStrip(tiff, 0, strip.data(), std::ssize(strip)) < 0) {
    return absl::InternalError("cannot encode TIFF: " + file.error());
  }
  return bytes.substr(TIFFGetStrileOffset(tiff, 0), TIFFGetStrileByteCount(tiff, 0));
}

void Strips::Describe(int rows_in_strip, Directory& directory) const {
  const PictureInfo& info = page_.info;
  const auto set = [&](uint16_t tag, uint16_t type, uint64_t value, size_t count = 1) {
    directory.Set(tag, Field::Wholes(type, std::vector(count, value)));
  };
  set(TIFFTAG_IMAGEWIDTH, Field::kLong, info.width);
  set(TIFFTAG_IMAGELENGTH, Field::kLong, info.height);
  set(TIFFTAG_BITSPERSAMPLE, Field::kShort, bits_, info.channels);
  set(TIFFTAG_COMPRESSION, Field::kShort, storage_.compression);
  set(TIFFTAG_PHOTOMETRIC, Field::kShort, photometric_);
  set(TIFFTAG_SAMPLESPERPIXEL, Field::kShort, info.channels);
  set(TIFFTAG_ROWSPERSTRIP, Field::kLong, rows_in_strip);
  set(TIFFTAG_PLANARCONFIG, Field::kShort,
      planes_ > 1 ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  set(TIFFTAG_SAMPLEFORMAT, Field::kShort, sample_format_, info.channels);
  if (storage_.predictor != PREDICTOR_NONE)
    set(TIFFTAG_PREDICTOR, Field::kShort, storage_.predictor);
  std::vector<uint64_t> extras(info.channels - info.color_channels(), EXTRASAMPLE_UNSPECIFIED);
  if (info.alpha() == Alpha::kStraight) extras[0] = EXTRASAMPLE_UNASSALPHA;
  if (info.alpha() == Alpha::kPremultiplied) extras[0] = EXTRASAMPLE_ASSOCALPHA;
  if (!extras.empty()) directory.Set(TIFFTAG_EXTRASAMPLES, Field::Wholes(Field::kShort, extras));
  const std::vector<PaletteEntry>& palette = info.metadata.palette;
  if (palette.empty()) return;
  std::vector<uint64_t> map(size_t{3} << bits_);
  for (size_t i = 0; i < palette.size(); ++i) {
    for (size_t c = 0; c < 3; ++c) map[(c << bits_) + i] = palette[i][c];
  }
  directory.Set(TIFFTAG_COLORMAP, Field::Wholes(Field::kShort, map));
}

absl::Status Strips::Write(const Target& to, bool big_tiff, Directory& directory) const {
  const int height = page_.info.height;
  const int most_rows = static_cast<int>(std::clamp<size_t>(kStripBytes / row_bytes(), 1, height));
  std::vector<uint64_t> offsets;
  std::vector<uint64_t> sizes;
  const auto append = [&](std::string_view strip) {
    offsets.push_back(to.file.size());
    sizes.push_back(strip.size());
    return to.file.Write(strip);
  };
  Pipeline<std::string> pipeline(most_rows < height ? to.options.threads : 1, append);
  std::string storage;
  for (int plane = 0; plane < planes_; ++plane) {
    for (int top = 0; top < height; top += most_rows) {
      const int rows = std::min(most_rows, height - top);
      const auto compress = [this, plane, top, rows] { return Compressed(plane, top, rows); };
      HINGEROT_RETURN_IF_ERROR(is_compressed() ? pipeline.Add(compress)
                                               : append(Stored(plane, top, rows, storage)));
    }
  }
  HINGEROT_RETURN_IF_ERROR(pipeline.Finish());
  Describe(most_rows, directory);
  directory.Set(TIFFTAG_STRIPOFFSETS,
                Field::Wholes(big_tiff ? Field::kLong8 : Field::kLong, offsets));
  directory.Set(TIFFTAG_STRIPBYTECOUNTS, Field::Wholes(Field::kLong, sizes));
  return absl::OkStatus();
}

}  // namespace hingerot::files
