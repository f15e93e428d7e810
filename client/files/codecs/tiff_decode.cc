#include <algorithm>
#include <optional>

#include "client/files/codecs/decode.h"
#include "client/files/codecs/tiff_file.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

constexpr uint32_t kGeoKeyDirectoryTag = 34735;

std::optional<SampleType> FindType(int format, int bits) {
  const bool is_unsigned = format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID;
  if (is_unsigned && bits >= 1 && bits <= 16)
    return bits <= 8 ? SampleType::kUint8 : SampleType::kUint16;
  for (int i = 1; i <= static_cast<int>(SampleType::kFloat64); ++i) {
    const auto type = static_cast<SampleType>(i);
    const bool same_kind = IsFloat(type)    ? format == SAMPLEFORMAT_IEEEFP
                           : IsSigned(type) ? format == SAMPLEFORMAT_INT
                                            : is_unsigned;
    if (same_kind && bits == 8 * SampleBytes(type)) return type;
  }
  return std::nullopt;
}

// Spreads `count` samples of `bits` each to every `step` bytes of `to`, as `size` bytes each.
void Spread(const uint8_t* from, size_t count, size_t bits, size_t size, size_t step, uint8_t* to) {
  if (bits == 8 * size && step == size) {
    std::memcpy(to, from, count * size);
  } else if (bits == 8 * size) {
    for (size_t i = 0; i < count; ++i) std::memcpy(to + i * step, from + i * size, size);
  } else {
    uint32_t window = 0;
    size_t held = 0;
    for (size_t i = 0; i < count; ++i, to += step) {
      for (; held < bits; held += 8) window = window << 8 | *from++;
      held -= bits;
      const uint32_t sample = (window >> held) & ((1U << bits) - 1);
      to[0] = sample;
      if (size == 2) to[1] = sample >> 8;
    }
  }
}

class Reader {
 public:
  explicit Reader(Decoding& d) : d_(d), info_(d.picture.info), file_(d.bytes), tiff_(file_.get()) {}

  absl::Status Read() {
    if (tiff_ == nullptr || file_.cut_off()) return Failure();
    file_.ClearError();  // About tags that libtiff could do without.
    const auto compression = file_.Field<uint16_t>(TIFFTAG_COMPRESSION);
    if (TIFFIsCODECConfigured(compression) == 0)
      return d_.Unsupported(Cat("compression ", compression));
    photometric_ = file_.Field<uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    planar_ = file_.Field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    if (photometric_ == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG && !planar_) {
      TIFFSetField(tiff_, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      photometric_ = PHOTOMETRIC_RGB;
    }
    d_.orientation = file_.Field<uint16_t>(TIFFTAG_ORIENTATION, 1);
    const bool as_stored = photometric_ <= PHOTOMETRIC_SEPARATED;
    HINGEROT_RETURN_IF_ERROR(as_stored ? ReadSamples() : ReadAsRgb());
    ReadTags(as_stored || photometric_ == PHOTOMETRIC_YCBCR);
    d_.NoteFirstOf(TIFFNumberOfDirectories(tiff_), "pages");
    if (file_.cut_off()) d_.notes.push_back("the file is cut off after its first page");
    return absl::OkStatus();
  }

 private:
  absl::Status Failure() const { return file_.cut_off() ? d_.CutOff() : d_.Damaged(file_.error()); }

  absl::Status Allocate(int channels, SampleType type) {
    HINGEROT_RETURN_IF_ERROR(d_.Allocate(file_.Field<uint32_t>(TIFFTAG_IMAGEWIDTH),
                                         file_.Field<uint32_t>(TIFFTAG_IMAGELENGTH), channels,
                                         type));
    // A tile may be larger than the picture.
    if (TIFFIsTiled(tiff_) != 0 &&
        TIFFTileSize64(tiff_) > std::max<uint64_t>(d_.max_bytes, 1 << 24)) {
      return d_.Unsupported(Cat("tiles of ", support::FormatBytes(TIFFTileSize64(tiff_))));
    }
    return absl::OkStatus();
  }

  absl::Status ReadSamples() {
    const int bits = file_.Field<uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const int format = file_.Field<uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const std::optional<SampleType> type = FindType(format, bits);
    if (!type)
      return d_.Unsupported(format > SAMPLEFORMAT_VOID ? "complex samples"
                                                       : Cat(bits, "-bit samples"));
    HINGEROT_RETURN_IF_ERROR(Allocate(file_.Field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL), *type));
    d_.SetBitDepth(bits);
    for (int plane = 0; plane < (planar_ ? info_.channels : 1); ++plane) {
      HINGEROT_RETURN_IF_ERROR(ReadPlane(plane, bits));
    }
    ReadColorModel(bits);
    return absl::OkStatus();
  }

  // A strip is read as a tile that is as wide as the picture.
  absl::Status ReadPlane(int plane, size_t bits) {
    const bool tiled = TIFFIsTiled(tiff_) != 0;
    const size_t width = info_.width;
    const size_t height = info_.height;
    const size_t tile_width = tiled ? file_.Field<uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const size_t tile_height =
        file_.Field<uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const size_t samples = planar_ ? 1 : info_.channels;
    const size_t size = SampleBytes(info_.sample_type);
    const size_t stride = (tile_width * samples * bits + 7) / 8;
    std::string tile(tiled ? TIFFTileSize(tiff_) : TIFFStripSize(tiff_), '\0');
    if (tile.empty() || tile_width == 0 || tile_height == 0)
      return d_.Damaged("its strips or tiles are empty");

    for (size_t top = 0; top < height; top += tile_height) {
      const size_t rows = std::min(tile_height, height - top);
      for (size_t left = 0; left < width; left += tile_width) {
        const tmsize_t got =
            tiled ? TIFFReadEncodedTile(tiff_, TIFFComputeTile(tiff_, left, top, 0, plane),
                                        tile.data(), std::ssize(tile))
                  : TIFFReadEncodedStrip(tiff_, TIFFComputeStrip(tiff_, top, plane), tile.data(),
                                         std::ssize(tile));
        if (got < static_cast<tmsize_t>(rows * stride) || !file_.error().empty()) return Failure();
        for (size_t y = 0; y < rows; ++y) {
          Spread(Bytes(tile) + y * stride, std::min(tile_width, width - left) * samples, bits, size,
                 planar_ ? info_.pixel_bytes() : size,
                 d_.row(top + y) + left * info_.pixel_bytes() + plane * size);
        }
      }
    }
    return absl::OkStatus();
  }

  // For YCbCr, Lab and the like, which libtiff converts.
  absl::Status ReadAsRgb() {
    std::array<char, 1024> reason{};
    if (TIFFRGBAImageOK(tiff_, reason.data()) == 0) {
      return d_.Unsupported(Cat("photometric interpretation ", photometric_, " in this layout"));
    }
    HINGEROT_RETURN_IF_ERROR(Allocate(3, SampleType::kUint8));
    std::vector<uint32_t> rgba(info_.pixel_count());
    // Asking for the stored orientation keeps libtiff from applying half of it.
    if (TIFFReadRGBAImageOriented(tiff_, info_.width, info_.height, rgba.data(), d_.orientation,
                                  1) == 0 ||
        !file_.error().empty()) {
      return Failure();
    }
    uint8_t* to = d_.row(0);
    for (size_t i = 0; i < rgba.size(); ++i) std::memcpy(to + 3 * i, &rgba[i], 3);
    d_.SetPlainColorModel();
    d_.notes.push_back("the TIFF's color space is converted to 8-bit RGB");
    return absl::OkStatus();
  }

  void ReadColorModel(int bits) {
    Metadata& m = d_.metadata();
    m.color_model = ColorModel::kGray;
    if (photometric_ == PHOTOMETRIC_PALETTE) return ReadPalette(bits);
    if (photometric_ == PHOTOMETRIC_RGB && info_.channels >= 3) m.color_model = ColorModel::kRgb;
    if (photometric_ == PHOTOMETRIC_SEPARATED && info_.channels >= 4)
      m.color_model = ColorModel::kCmyk;
    uint16_t count = 0;
    const uint16_t* extras = nullptr;
    TIFFGetField(tiff_, TIFFTAG_EXTRASAMPLES, &count, &extras);
    if (count > 0 && count == info_.channels - info_.color_channels()) {
      if (extras[0] == EXTRASAMPLE_ASSOCALPHA) m.alpha = Alpha::kPremultiplied;
      if (extras[0] == EXTRASAMPLE_UNASSALPHA) m.alpha = Alpha::kStraight;
    }
    if (photometric_ != PHOTOMETRIC_MINISWHITE) return;
    m.min_is_white = true;
    if (IsOrdinary(info_.sample_type)) InvertGray(info_, d_.picture.pixels);
  }

  void ReadPalette(int bits) {
    const uint16_t* red = nullptr;
    const uint16_t* green = nullptr;
    const uint16_t* blue = nullptr;
    if (info_.sample_type != SampleType::kUint8 || info_.channels != 1 ||
        TIFFGetField(tiff_, TIFFTAG_COLORMAP, &red, &green, &blue) == 0) {
      d_.notes.push_back("the palette is dropped and its indices kept: they are not single bytes");
      return;
    }
    Metadata& m = d_.metadata();
    m.color_model = ColorModel::kPalette;
    const int count = 1 << bits;
    // Some old programs wrote 8-bit values.
    const auto small = [count](const uint16_t* v) { return *std::max_element(v, v + count) < 256; };
    const bool narrow = small(red) && small(green) && small(blue);
    for (int i = 0; i < count; ++i) {
      if (narrow) {
        d_.AddPaletteEntry(red[i], green[i], blue[i]);
      } else {
        m.palette.push_back({red[i], green[i], blue[i], 65535});
      }
    }
  }

  void ReadTags(bool profile_applies) {
    const auto unit = file_.Field<uint16_t>(TIFFTAG_RESOLUTIONUNIT);
    d_.SetResolution(file_.Field<float>(TIFFTAG_XRESOLUTION),
                     file_.Field<float>(TIFFTAG_YRESOLUTION),
                     unit == RESUNIT_INCH         ? ResolutionUnit::kInch
                     : unit == RESUNIT_CENTIMETER ? ResolutionUnit::kCentimeter
                                                  : ResolutionUnit::kAspectOnly);
    uint32_t size = 0;
    const void* profile = nullptr;
    if (profile_applies && TIFFGetField(tiff_, TIFFTAG_ICCPROFILE, &size, &profile) != 0) {
      d_.metadata().icc_profile = View(profile, size);
    }
    if (TIFFFindField(tiff_, kGeoKeyDirectoryTag, TIFF_ANY) != nullptr) {
      d_.notes.push_back("the GeoTIFF coordinates are not kept");
    }
  }

  Decoding& d_;
  const PictureInfo& info_;
  TiffFile file_;
  TIFF* tiff_;
  uint16_t photometric_ = 0;
  bool planar_ = false;
};

}  // namespace

absl::Status DecodeTiff(Decoding& d) { return Reader(d).Read(); }

}  // namespace hingerot::files
