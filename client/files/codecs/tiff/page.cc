#include "client/files/codecs/tiff/page.h"

#include <algorithm>
#include <optional>

#include "client/files/pixels/fill.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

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
  Reader(TiffFile& file, const Directory& directory, Slice slice, Decoding& d)
      : d_(d),
        info_(d.picture.info),
        file_(file),
        tiff_(file.get()),
        directory_(directory),
        slice_(slice) {}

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
    if (!as_stored && photometric_ != PHOTOMETRIC_YCBCR) d_.metadata().icc_profile.clear();
    d_.metadata().storage = {
        compression, static_cast<uint16_t>(directory_.Whole(TIFFTAG_PREDICTOR, PREDICTOR_NONE)),
        static_cast<uint16_t>(planar_ && info_.channels > 1 ? PLANARCONFIG_SEPARATE
                                                            : PLANARCONFIG_CONTIG)};
    return absl::OkStatus();
  }

 private:
  absl::Status Failure() const { return file_.cut_off() ? d_.CutOff() : d_.Damaged(file_.error()); }

  uint64_t TileDepth() const {
    return TIFFIsTiled(tiff_) != 0 ? std::max<uint32_t>(file_.Field<uint32_t>(TIFFTAG_TILEDEPTH), 1)
                                   : 1;
  }

  uint64_t Depth() const { return std::max<uint64_t>(directory_.Whole(TIFFTAG_IMAGEDEPTH), 1); }

  // A sparse file leaves out the tiles that hold no data. libtiff would read them at offset 0.
  bool IsAbsent(uint32_t index) const {
    return TIFFGetStrileOffset(tiff_, index) == 0 || TIFFGetStrileByteCount(tiff_, index) == 0;
  }

  // Decodes at least `bytes` of a strip or tile into `tile`. Returns false if it is absent.
  absl::StatusOr<bool> ReadTile(uint64_t index, size_t bytes, std::string& tile) {
    const bool tiled = TIFFIsTiled(tiff_) != 0;
    const Field* offsets = directory_.Find(tiled ? TIFFTAG_TILEOFFSETS : TIFFTAG_STRIPOFFSETS);
    const Field* sizes = directory_.Find(tiled ? TIFFTAG_TILEBYTECOUNTS : TIFFTAG_STRIPBYTECOUNTS);
    const bool is_listed = offsets != nullptr && sizes != nullptr &&
                           index < std::min(offsets->count(), sizes->count());
    // libtiff knows too little of volumes to find their tiles.
    const bool ours = Depth() > 1;
    if (ours ? !is_listed || offsets->whole(index) == 0 || sizes->whole(index) == 0
             : IsAbsent(index)) {
      if (is_listed || (offsets != nullptr && offsets->count() == 1 && offsets->whole() == 0))
        return false;
      return d_.Damaged("it does not say where all its pixels are");
    }
    bool ok = false;
    if (ours || slice_.shift != 0) {
      const uint64_t size = ours ? sizes->whole(index) : TIFFGetStrileByteCount(tiff_, index);
      const uint64_t offset =
          ours ? offsets->whole(index) : TIFFGetStrileOffset(tiff_, index) + slice_.shift;
      std::string stored = d_.file.Read(offset, std::min(size, d_.options.max_bytes));
      if (stored.size() < std::min<uint64_t>(size, bytes)) return d_.CutOff();
      ok = TIFFReadFromUserBuffer(tiff_, 0, stored.data(), std::ssize(stored), tile.data(),
                                  static_cast<tmsize_t>(bytes)) != 0;
    } else {
      ok = (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
               tiff_, index, tile.data(), std::ssize(tile)) >= static_cast<tmsize_t>(bytes);
    }
    if (!ok || !file_.error().empty()) return Failure();
    return true;
  }

  absl::Status Allocate(int channels, SampleType type) {
    HINGEROT_RETURN_IF_ERROR(d_.Allocate(file_.Field<uint32_t>(TIFFTAG_IMAGEWIDTH),
                                         file_.Field<uint32_t>(TIFFTAG_IMAGELENGTH), channels,
                                         type));
    // A tile may be larger than the picture.
    if (TIFFIsTiled(tiff_) != 0 &&
        TIFFTileSize64(tiff_) > std::max<uint64_t>(d_.options.max_bytes, 1 << 24) / TileDepth()) {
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
    const size_t slice_bytes = tiled ? TIFFTileSize(tiff_) : TIFFStripSize(tiff_);
    if (slice_bytes == 0 || tile_width == 0 || tile_height == 0)
      return d_.Damaged("its strips or tiles are empty");
    if (slice_bytes < std::min(tile_height, height) * stride)
      return d_.Unsupported("this layout of samples");
    std::string tile(slice_bytes * TileDepth(), '\0');
    const std::string no_data = NoDataPixel(info_);
    const size_t skipped = slice_.depth % TileDepth() * slice_bytes;
    const auto count = [](uint64_t length, uint64_t step) { return (length + step - 1) / step; };
    uint64_t index = (plane * count(Depth(), TileDepth()) + slice_.depth / TileDepth()) *
                     count(height, tile_height) * count(width, tile_width);

    for (size_t top = 0; top < height; top += tile_height) {
      const size_t rows = std::min(tile_height, height - top);
      for (size_t left = 0; left < width; left += tile_width) {
        const size_t needed = tiled && Depth() > 1 ? tile.size() : rows * stride;
        HINGEROT_ASSIGN_OR_RETURN(const bool is_present, ReadTile(index++, needed, tile));
        const size_t length = std::min(tile_width, width - left) * samples;
        const size_t step = planar_ ? info_.pixel_bytes() : size;
        for (size_t y = 0; y < rows; ++y) {
          uint8_t* to = d_.row(top + y) + left * info_.pixel_bytes() + plane * size;
          if (is_present) Spread(Bytes(tile) + skipped + y * stride, length, bits, size, step, to);
          for (size_t i = 0; !is_present && !no_data.empty() && i < length; ++i)
            std::memcpy(to + i * step, no_data.data(), size);
        }
      }
    }
    return absl::OkStatus();
  }

  // For YCbCr, Lab and the like, which libtiff converts.
  absl::Status ReadAsRgb() {
    std::array<char, 1024> reason{};
    bool is_plain = Depth() == 1 && slice_.shift == 0;
    const uint32_t tiles =
        TIFFIsTiled(tiff_) != 0 ? TIFFNumberOfTiles(tiff_) : TIFFNumberOfStrips(tiff_);
    for (uint32_t i = 0; is_plain && i < tiles; ++i)
      is_plain = !IsAbsent(i) || directory_.Find(TIFFTAG_JPEGIFOFFSET) != nullptr;
    if (!is_plain || TIFFRGBAImageOK(tiff_, reason.data()) == 0) {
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
    d_.notes.Add("the TIFF's color space is converted to 8-bit RGB", Loss::kValues);
    return absl::OkStatus();
  }

  void ReadColorModel(int bits) {
    Metadata& m = d_.metadata();
    m.color_model = ColorModel::kGray;
    if (photometric_ == PHOTOMETRIC_PALETTE) ReadPalette(bits);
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
      d_.notes.Add("the palette is dropped and its indices kept: they are not single bytes",
                   Loss::kValues);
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

  Decoding& d_;
  const PictureInfo& info_;
  TiffFile& file_;
  TIFF* tiff_;
  const Directory& directory_;
  const Slice slice_;
  uint16_t photometric_ = 0;
  bool planar_ = false;
};

}  // namespace

absl::Status DecodeTiffPage(TiffFile& file, const Directory& directory, Slice slice, Decoding& d) {
  return Reader(file, directory, slice, d).Read();
}

}  // namespace hingerot::files
