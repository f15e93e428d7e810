// PNG is written here because compression takes most of a command's time. libpng is tied to zlib,
// which is many times slower than ISA-L, uses one thread, and cannot write animations.
#include "client/files/codecs/png/pieces.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "client/files/base/pipeline.h"
#include "client/files/tags/png_chunks.h"

namespace hingerot::files {
namespace {

// Bands of about this size are compressed independently, whatever the number of threads.
constexpr size_t kBandBytes = size_t{512} << 10;
constexpr std::string_view kZlibHeader = "\x78\x01";

enum Filter : uint8_t { kNoFilter = 0, kPaeth = 4 };

int BitDepth(const PictureInfo& info) { return std::bit_width(info.max_value()); }

// One piece of a zlib stream.
struct Band {
  std::string deflated;
  uint32_t checksum = 0;
  size_t length = 0;
};

// The pieces that are not `last` end on a byte boundary, so that they can be joined.
absl::StatusOr<Band> Deflate(std::string_view data, bool last) {
  Band band = {std::string(), isal_adler32(1, Bytes(data), data.size()), data.size()};
  const size_t room = data.size() + data.size() / 8 + 1024;
  const auto memory = std::make_unique_for_overwrite<uint8_t[]>(ISAL_DEF_LVL1_DEFAULT + room);
  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_stateless_init(stream.get());
  stream->level = 1;
  stream->level_buf = memory.get();
  stream->level_buf_size = ISAL_DEF_LVL1_DEFAULT;
  stream->flush = last ? NO_FLUSH : FULL_FLUSH;
  stream->end_of_stream = last ? 1 : 0;
  stream->next_in = const_cast<uint8_t*>(Bytes(data));
  stream->avail_in = data.size();
  stream->next_out = memory.get() + ISAL_DEF_LVL1_DEFAULT;
  stream->avail_out = room;
  if (isal_deflate_stateless(stream.get()) != COMP_OK) {
    return absl::InternalError("cannot compress the PNG data");
  }
  band.deflated = View(memory.get() + ISAL_DEF_LVL1_DEFAULT, stream->total_out);
  return band;
}

// Written without branches, in 16 bits, so that the compiler vectorizes it.
void PaethRow(const uint8_t* __restrict row, const uint8_t* __restrict above, size_t size,
              size_t step, uint8_t* __restrict out) {
  const auto magnitude = [](int16_t v) { return std::max<int16_t>(v, -v); };
  for (size_t i = 0; i < step; ++i) out[i] = row[i] - above[i];
  for (size_t i = step; i < size; ++i) {
    const int16_t left = row[i - step];
    const int16_t up = above[i];
    const int16_t corner = above[i - step];
    const int16_t to_left = magnitude(up - corner);
    const int16_t to_up = magnitude(left - corner);
    const int16_t to_corner = magnitude(left + up - 2 * corner);
    const int16_t other = to_up <= to_corner ? up : corner;
    out[i] = row[i] - (to_left <= std::min(to_up, to_corner) ? left : other);
  }
}

std::string FilterRows(const Encoding& e, int first, int end) {
  const int bits = BitDepth(e.info);
  const size_t size = bits < 8 ? (size_t{1} * e.info.width * bits + 7) / 8 : e.info.row_bytes();
  const std::string zeros(first == 0 ? size : 0, '\0');
  std::string filtered((size + 1) * (end - first), static_cast<char>(kNoFilter));
  for (int y = first; y < end; ++y) {
    uint8_t* out = MutableBytes(filtered) + (y - first) * (size + 1) + 1;
    if (bits < 8) {
      PackBits(e.row(y), e.info.width, bits, out);
    } else if (e.info.color_model() == ColorModel::kPalette) {
      std::memcpy(out, e.row(y), size);
    } else {
      out[-1] = kPaeth;
      PaethRow(e.row(y), y == 0 ? Bytes(zeros) : e.row(y - 1), size, e.info.pixel_bytes(), out);
      SwapBytes(out, size, bits / 8);  // The filter treats each byte alone, so this may come last.
    }
  }
  return filtered;
}

template <typename List>
std::string Numbers(const List& numbers, int bytes) {
  std::string data;
  for (const uint32_t number : numbers) AppendBigEndian(data, number, bytes);
  return data;
}

std::string ColorSpaceChunks(const Metadata& m) {
  std::string chunks;
  if (m.gamma) chunks += PngChunk("gAMA", Numbers(std::array{*m.gamma}, 4));
  if (m.chromaticities) chunks += PngChunk("cHRM", Numbers(*m.chromaticities, 4));
  if (!m.icc_profile.empty()) {
    uLongf size = compressBound(m.icc_profile.size());
    std::string profile(size, '\0');
    compress(MutableBytes(profile), &size, Bytes(m.icc_profile), m.icc_profile.size());
    chunks += PngChunk("iCCP", Cat(View("ICC profile\0", 13), profile.substr(0, size)));
  } else if (m.srgb_intent) {
    chunks += PngChunk("sRGB", View(&*m.srgb_intent, 1));
  }
  return chunks;
}

std::string ColorChunks(const Metadata& m) {
  std::string colors;
  std::string transparency;
  for (const PaletteEntry& entry : m.palette) {
    colors += Numbers(std::array{entry[0] >> 8, entry[1] >> 8, entry[2] >> 8}, 1);
    AppendBigEndian(transparency, entry[3] >> 8, 1);
  }
  transparency.erase(transparency.find_last_not_of('\xff') + 1);
  transparency += Numbers(m.transparent_color, 2);
  return Cat(colors.empty() ? "" : PngChunk("PLTE", colors),
             transparency.empty() ? "" : PngChunk("tRNS", transparency));
}

std::string ResolutionChunk(const Resolution& r) {
  const bool physical = r.unit != ResolutionUnit::kAspectOnly;
  const bool whole = r.x == std::floor(r.x) && r.y == std::floor(r.y);
  const double scale = r.unit == ResolutionUnit::kInch ? 100 / 2.54
                       : physical                      ? 100
                       : whole                         ? 1
                                                       : 1e6 / std::max(r.x, r.y);
  const auto round = [scale](double v) {
    return std::lround(std::clamp(v * scale, 1.0, 0x1p31 - 1));
  };
  return PngChunk("pHYs",
                  Numbers(std::array{round(r.x), round(r.y)}, 4) + (physical ? '\1' : '\0'));
}

}  // namespace

std::string PngChunk(std::string_view type, std::string_view data) {
  std::string chunk;
  chunk.reserve(data.size() + 12);
  AppendBigEndian(chunk, data.size());
  chunk.append(type).append(data);
  AppendBigEndian(chunk, crc32_gzip_refl(0, Bytes(chunk) + 4, chunk.size() - 4));
  return chunk;
}

std::string PngHeader(const PictureInfo& info) {
  constexpr std::array kColorTypeByChannels = {0, 4, 2, 6};
  const Metadata& m = info.metadata;
  const int color_type = m.palette.empty() ? kColorTypeByChannels.at(info.channels - 1) : 3;
  const std::string shape = Numbers(std::array{info.width, info.height}, 4) +
                            Numbers(std::array{BitDepth(info), color_type, 0, 0, 0}, 1);
  std::string early;
  std::string late;
  for (const std::string_view chunk : ExportChunks(m.tags)) {
    (IsBeforePalette(chunk) ? early : late) += PngChunk(chunk.substr(0, 4), chunk.substr(4));
  }
  return Cat(kPngSignature, PngChunk("IHDR", shape), ColorSpaceChunks(m), early, ColorChunks(m),
             m.resolution ? ResolutionChunk(*m.resolution) : "", late);
}

absl::Status CompressPngRows(const Encoding& e, int threads,
                             const std::function<absl::Status(std::string_view)>& emit) {
  const int height = e.info.height;
  const int band_rows =
      static_cast<int>(std::clamp<size_t>(kBandBytes / e.info.row_bytes(), 1, height));
  const int bands = (height + band_rows - 1) / band_rows;
  int done = 0;
  uint32_t checksum = 1;
  Pipeline<Band> pipeline(std::min(threads, bands), [&](Band band) {
    checksum = adler32_combine(checksum, band.checksum, static_cast<z_off_t>(band.length));
    if (done == 0) band.deflated.insert(0, kZlibHeader);
    if (++done == bands) AppendBigEndian(band.deflated, checksum);
    return emit(band.deflated);
  });
  for (int first = 0; first < height; first += band_rows) {
    const int end = std::min(first + band_rows, height);
    HINGEROT_RETURN_IF_ERROR(pipeline.Add(
        [&e, first, end, height] { return Deflate(FilterRows(e, first, end), end == height); }));
  }
  return pipeline.Finish();
}

}  // namespace hingerot::files
