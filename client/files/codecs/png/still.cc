#include "client/files/codecs/png/still.h"

#include <png.h>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/catch_jump.h"

namespace hingerot::files {
namespace {

// What libpng's callbacks see.
struct Source {
  InputFile* file = nullptr;
  uint64_t offset = 0;
  std::string error;
  bool cut_off = false;
  bool profile_faulted = false;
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
  source.cut_off = source.file->Copy(source.offset, size, to) < size;
  if (source.cut_off) png_error(png, "cut off");
  source.offset += size;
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

void ReadResolution(png_structp png, png_infop info, Decoding& d) {
  png_uint_32 x = 0;
  png_uint_32 y = 0;
  int unit = 0;
  png_get_pHYs(png, info, &x, &y, &unit);
  if (unit == PNG_RESOLUTION_METER) {
    d.SetResolution(x / 100.0, y / 100.0, ResolutionUnit::kCentimeter);
  } else {
    d.SetResolution(x, y, ResolutionUnit::kAspectOnly);
  }
}

}  // namespace

absl::Status DecodeStillPng(InputFile& file, Decoding& d) {
  Source source;
  source.file = &file;
  png_structp png = nullptr;
  png_infop info = nullptr;
  const absl::Cleanup destroyer = [&] { png_destroy_read_struct(&png, &info, nullptr); };
  const auto failure = [&] { return source.cut_off ? d.CutOff() : d.Damaged(source.error); };

  const auto read_header = [&] {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &source, OnError, OnWarning);
    info = png_create_info_struct(png);
    png_set_read_fn(png, &source, OnRead);
    constexpr char kTags[] = "tEXt\0zTXt\0iTXt\0eXIf";  // The caller reads these.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER,
                                reinterpret_cast<png_const_bytep>(kTags), 4);
    png_set_chunk_malloc_max(png, size_t{64} << 20);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // Ours have a clearer message.
    png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_read_info(png, info);
  };
  if (!CatchJump(source.jump, read_header)) return failure();
  const int bits = png_get_bit_depth(png, info);
  const SampleType type = bits == 16 ? SampleType::kUint16 : SampleType::kUint8;
  const uint64_t width = png_get_image_width(png, info);
  const uint64_t height = png_get_image_height(png, info);
  HINGEROT_RETURN_IF_ERROR(
      CheckSize(width, height, png_get_channels(png, info), type, d.options.max_bytes));
  // Deflate packs at most 1,032 bytes into one, so a small file cannot make us allocate much.
  if (png_get_rowbytes(png, info) * height / 1032 > file.size()) return d.CutOff();
  HINGEROT_RETURN_IF_ERROR(d.Allocate(width, height, png_get_channels(png, info), type));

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
  ReadResolution(png, info, d);
  if (source.profile_faulted && d.metadata().icc_profile.empty()) {
    d.notes.Add("the color profile is dropped: it is damaged or does not suit the picture");
  }
  return absl::OkStatus();
}

}  // namespace hingerot::files
