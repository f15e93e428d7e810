#include <png.h>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/catch_jump.h"
#include "client/files/codecs/decode.h"

namespace hingerot::files {
namespace {

// What libpng's callbacks see.
struct Source {
  std::string_view rest;
  std::string error;
  bool cut_off = false;
  bool profile_faulted = false;
  uint32_t frames = 0;
  std::jmp_buf jump;
};

Source& SourceOf(png_structp png) { return *static_cast<Source*>(png_get_error_ptr(png)); }

[[noreturn]] void OnError(png_structp png, png_const_charp message) {
  SourceOf(png).error = message;
  std::longjmp(SourceOf(png).jump, 1);
}

void OnWarning(png_structp png, png_const_charp message) {
  if (std::string_view(message).starts_with("iCCP")) SourceOf(png).profile_faulted = true;
}

void OnRead(png_structp png, png_bytep to, size_t size) {
  Source& source = SourceOf(png);
  source.cut_off = size > source.rest.size();
  if (source.cut_off) png_error(png, "cut off");
  std::memcpy(to, source.rest.data(), size);
  source.rest.remove_prefix(size);
}

// Returns 1 for a chunk that may be skipped, and 0 to have libpng refuse a critical one.
int OnUnknownChunk(png_structp png, png_unknown_chunkp chunk) {
  if (View(chunk->name, 4) == "acTL" && chunk->size >= 4) {
    SourceOf(png).frames = png_get_uint_32(chunk->data);
  }
  return chunk->name[0] >= 'a' ? 1 : 0;
}

void ReadColors(png_structp png, png_infop info, Decoding& d) {
  png_bytep alphas = nullptr;
  int alpha_count = 0;
  png_color_16p key = nullptr;
  const bool transparent = png_get_tRNS(png, info, &alphas, &alpha_count, &key) != 0;
  if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE) {
    png_colorp colors = nullptr;
    int count = 0;
    png_get_PLTE(png, info, &colors, &count);
    for (int i = 0; i < count; ++i) {
      d.AddPaletteEntry(colors[i].red, colors[i].green, colors[i].blue,
                        i < alpha_count ? alphas[i] : 255);
    }
    return;
  }
  d.SetPlainColorModel();
  if (!transparent) return;
  if (d.picture.info.channels == 1) d.metadata().transparent_color = {key->gray};
  if (d.picture.info.channels == 3)
    d.metadata().transparent_color = {key->red, key->green, key->blue};
}

void ReadColorSpace(png_structp png, png_infop info, Metadata& metadata) {
  png_charp name = nullptr;
  png_bytep profile = nullptr;
  png_uint_32 size = 0;
  int number = 0;
  if (png_get_iCCP(png, info, &name, &number, &profile, &size) != 0) {
    metadata.icc_profile = View(profile, size);
  } else if (png_get_sRGB(png, info, &number) != 0) {
    metadata.srgb_intent = number;
  }
  std::array<png_fixed_point, 8> v{};
  if (png_get_gAMA_fixed(png, info, v.data()) != 0) metadata.gamma = v[0];
  if (png_get_cHRM_fixed(png, info, &v[0], &v[1], &v[2], &v[3], &v[4], &v[5], &v[6], &v[7]) != 0) {
    std::copy(v.begin(), v.end(), metadata.chromaticities.emplace().begin());
  }
}

void ReadGeometry(png_structp png, png_infop info, Decoding& d) {
  png_uint_32 x = 0;
  png_uint_32 y = 0;
  int unit = 0;
  png_get_pHYs(png, info, &x, &y, &unit);
  if (unit == PNG_RESOLUTION_METER) {
    d.SetResolution(x / 100.0, y / 100.0, ResolutionUnit::kCentimeter);
  } else {
    d.SetResolution(x, y, ResolutionUnit::kAspectOnly);
  }
  png_bytep exif = nullptr;
  png_uint_32 size = 0;
  if (png_get_eXIf_1(png, info, &size, &exif) != 0) d.ReadExif(View(exif, size));
}

}  // namespace

absl::Status DecodePng(Decoding& d) {
  Source source;
  source.rest = d.bytes;
  png_structp png = nullptr;
  png_infop info = nullptr;
  const absl::Cleanup destroyer = [&] { png_destroy_read_struct(&png, &info, nullptr); };
  const auto failure = [&] { return source.cut_off ? d.CutOff() : d.Damaged(source.error); };

  const auto read_header = [&] {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &source, OnError, OnWarning);
    info = png_create_info_struct(png);
    png_set_read_fn(png, &source, OnRead);
    png_set_read_user_chunk_fn(png, &source, OnUnknownChunk);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // Ours have a clearer message.
    png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_read_info(png, info);
  };
  if (!CatchJump(source.jump, read_header)) return failure();
  const int bits = png_get_bit_depth(png, info);
  HINGEROT_RETURN_IF_ERROR(d.Allocate(png_get_image_width(png, info),
                                      png_get_image_height(png, info), png_get_channels(png, info),
                                      bits == 16 ? SampleType::kUint16 : SampleType::kUint8));

  const auto read_rows = [&] {
    png_set_packing(png);
    png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (int pass = 0; pass < passes; ++pass) {
      for (int y = 0; y < d.picture.info.height; ++y) png_read_row(png, d.row(y), nullptr);
    }
    png_read_end(png, info);
  };
  if (!CatchJump(source.jump, read_rows)) return failure();

  d.SetBitDepth(bits);
  ReadColors(png, info, d);
  ReadColorSpace(png, info, d.metadata());
  ReadGeometry(png, info, d);
  d.NoteFirstOf(source.frames, "frames");
  if (source.profile_faulted && d.metadata().icc_profile.empty()) {
    d.notes.push_back("the color profile is dropped: it is damaged or does not suit the picture");
  }
  return absl::OkStatus();
}

}  // namespace hingerot::files
