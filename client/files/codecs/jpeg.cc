#include <algorithm>
#include <cmath>
#include <cstdio>  // jpeglib.h needs FILE.

// Kept apart from the headers above, which must come first.
#include <jerror.h>
#include <jpeglib.h>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/catch_jump.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"

namespace hingerot::files {
namespace {

// Turns libjpeg's errors into jumps. So too the warnings after which it would invent pixels.
struct Errors : jpeg_error_mgr {
  Errors() : jpeg_error_mgr() {
    jpeg_std_error(this);
    error_exit = [](j_common_ptr jpeg) {
      auto* errors = static_cast<Errors*>(jpeg->err);
      errors->format_message(jpeg, errors->text.data());
      std::longjmp(errors->jump, 1);
    };
    emit_message = [](j_common_ptr jpeg, int level) {
      constexpr std::array kHarmless = {JWRN_ADOBE_XFORM, JWRN_BOGUS_ICC, JWRN_EXTRANEOUS_DATA,
                                        JWRN_JFIF_MAJOR, JWRN_NOT_SEQUENTIAL};
      if (level < 0 && std::count(kHarmless.begin(), kHarmless.end(), jpeg->err->msg_code) == 0) {
        jpeg->err->error_exit(jpeg);
      }
    };
  }

  std::array<char, JMSG_LENGTH_MAX> text{};
  std::jmp_buf jump;
};

// Adobe's programs store CMYK inverted, and everyone follows them.
void Invert(std::string& samples) {
  for (char& sample : samples) sample = static_cast<char>(~sample);
}

void ReadMarkers(const jpeg_decompress_struct& jpeg, Decoding& d) {
  using namespace std::string_view_literals;
  if (jpeg.saw_JFIF_marker != 0 && jpeg.density_unit <= 2) {
    d.SetResolution(jpeg.X_density, jpeg.Y_density, static_cast<ResolutionUnit>(jpeg.density_unit));
  }
  bool saw_exif = false;
  for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view data = View(marker->data, marker->data_length);
    if (data.starts_with("Exif\0\0"sv) && !std::exchange(saw_exif, true)) d.ReadExif(data);
    if (data.starts_with("MPF\0"sv))
      d.notes.push_back("only the first of several pictures is used");
    if (data.starts_with("ICC_PROFILE\0\1"sv) && d.metadata().icc_profile.empty()) {
      d.notes.push_back("the color profile is dropped: it is damaged");
    }
  }
}

void SetDensity(Resolution r, jpeg_compress_struct& jpeg) {
  // Densities are whole numbers, and PNG's pixels a meter are mostly whole in inches.
  const bool whole = r.x == std::floor(r.x) && r.y == std::floor(r.y);
  double scale = 1;
  if (!whole && r.unit == ResolutionUnit::kCentimeter) {
    r.unit = ResolutionUnit::kInch;
    scale = 2.54;
  } else if (r.unit == ResolutionUnit::kAspectOnly && (!whole || std::max(r.x, r.y) > 65535)) {
    scale = 10000 / std::max(r.x, r.y);
  }
  jpeg.write_JFIF_header = TRUE;
  jpeg.density_unit = static_cast<UINT8>(r.unit);
  jpeg.X_density = std::lround(std::clamp(r.x * scale, 1.0, 65535.0));
  jpeg.Y_density = std::lround(std::clamp(r.y * scale, 1.0, 65535.0));
}

// Hands libjpeg's output to an Emit.
struct Destination : jpeg_destination_mgr {
  explicit Destination(const Emit& to) : jpeg_destination_mgr(), emit(to) {
    init_destination = [](j_compress_ptr jpeg) { static_cast<Destination*>(jpeg->dest)->Flush(0); };
    empty_output_buffer = [](j_compress_ptr jpeg) -> boolean {
      static_cast<Destination*>(jpeg->dest)->Flush(kBufferBytes);
      return TRUE;
    };
    term_destination = [](j_compress_ptr jpeg) {
      static_cast<Destination*>(jpeg->dest)->Flush(kBufferBytes - jpeg->dest->free_in_buffer);
    };
  }

  void Flush(size_t size) {
    if (status.ok()) status = emit(View(buffer.data(), size));
    next_output_byte = MutableBytes(buffer);
    free_in_buffer = kBufferBytes;
  }

  static constexpr size_t kBufferBytes = size_t{64} << 10;
  const Emit& emit;
  std::string buffer = std::string(kBufferBytes, '\0');
  absl::Status status;
};

}  // namespace

absl::Status DecodeJpeg(Decoding& d) {
  Errors errors;
  jpeg_decompress_struct jpeg{};
  jpeg.err = &errors;
  JOCTET* profile = nullptr;
  unsigned int profile_bytes = 0;
  const absl::Cleanup destroyer = [&] {
    jpeg_destroy_decompress(&jpeg);
    std::free(profile);
  };
  const auto failure = [&] {
    if (errors.msg_code == JERR_BAD_PRECISION) return d.Unsupported("more than 8 bits a sample");
    return errors.msg_code == JWRN_JPEG_EOF ? d.CutOff() : d.Damaged(errors.text.data());
  };

  const auto read_header = [&] {
    jpeg_create_decompress(&jpeg);
    jpeg_mem_src(&jpeg, Bytes(d.bytes), d.bytes.size());
    jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xffff);
    jpeg_save_markers(&jpeg, JPEG_APP0 + 2, 0xffff);
    jpeg_read_header(&jpeg, TRUE);
    jpeg_read_icc_profile(&jpeg, &profile, &profile_bytes);
    jpeg_calc_output_dimensions(&jpeg);
  };
  if (!CatchJump(errors.jump, read_header)) return failure();
  HINGEROT_RETURN_IF_ERROR(d.Allocate(jpeg.output_width, jpeg.output_height, jpeg.output_components,
                                      SampleType::kUint8));
  d.metadata().icc_profile = View(profile, profile_bytes);
  ReadMarkers(jpeg, d);

  const auto read_rows = [&] {
    jpeg_start_decompress(&jpeg);
    while (jpeg.output_scanline < jpeg.output_height) {
      JSAMPROW row = d.row(jpeg.output_scanline);
      jpeg_read_scanlines(&jpeg, &row, 1);
    }
    jpeg_finish_decompress(&jpeg);
  };
  if (!CatchJump(errors.jump, read_rows)) return failure();
  if (jpeg.out_color_space == JCS_CMYK) {
    d.metadata().color_model = ColorModel::kCmyk;
    Invert(d.picture.pixels);
  } else if (jpeg.out_color_space != JCS_UNKNOWN) {
    d.SetPlainColorModel();
  }
  return absl::OkStatus();
}

absl::Status EncodeJpeg(const Encoding& e) {
  Errors errors;
  Destination destination(e.emit);
  jpeg_compress_struct jpeg{};
  jpeg.err = &errors;
  const absl::Cleanup destroyer = [&] { jpeg_destroy_compress(&jpeg); };
  const Metadata& m = e.info.metadata;
  const bool cmyk = e.info.color_model() == ColorModel::kCmyk;
  std::string row;

  const auto write = [&] {
    jpeg_create_compress(&jpeg);
    jpeg.dest = &destination;
    jpeg.image_width = e.info.width;
    jpeg.image_height = e.info.height;
    jpeg.input_components = e.info.channels;
    jpeg.in_color_space = cmyk ? JCS_CMYK : e.info.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, e.options.jpeg_quality, TRUE);
    if (e.options.jpeg_quality >= 90) {  // Then halving the chroma would be the greater loss.
      jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
    }
    if (m.resolution) SetDensity(*m.resolution, jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    if (!m.icc_profile.empty())
      jpeg_write_icc_profile(&jpeg, Bytes(m.icc_profile), m.icc_profile.size());
    for (int y = 0; y < e.info.height; ++y) {
      row = View(e.row(y), e.info.row_bytes());
      if (cmyk) Invert(row);
      JSAMPROW samples = MutableBytes(row);
      jpeg_write_scanlines(&jpeg, &samples, 1);
    }
    jpeg_finish_compress(&jpeg);
  };
  if (!CatchJump(errors.jump, write)) {
    return absl::InternalError(Cat("cannot encode JPEG: ", errors.text.data()));
  }
  return destination.status;
}

}  // namespace hingerot::files
