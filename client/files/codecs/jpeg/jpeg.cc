#include <algorithm>
#include <cmath>
#include <cstdio>  // jpeglib.h needs FILE.

// Kept apart from the headers above, which must come first.
#include <jpeglib.h>

// Its numbers depend on the version that jpeglib.h defines.
#include <jerror.h>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/catch_jump.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"
#include "client/files/codecs/jpeg/segments.h"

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

bool ReadMarkers(const jpeg_decompress_struct& jpeg, Decoding& d) {
  if (jpeg.saw_JFIF_marker != 0 && jpeg.density_unit <= 2) {
    d.SetResolution(jpeg.X_density, jpeg.Y_density, static_cast<ResolutionUnit>(jpeg.density_unit));
  }
  std::vector<JpegSegment> segments;
  for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    segments.push_back({marker->marker, std::string(View(marker->data, marker->data_length))});
  }
  return ImportSegments(segments, d);
}

// Phones append a video or a depth map. A few bytes, or all alike, are only padding.
void NoteTrailer(std::string_view rest, Notes& notes) {
  if (rest.size() < 32 || rest.find_first_not_of(rest[0]) == std::string_view::npos) return;
  notes.Add(Cat("the ", rest.size(), " bytes after the picture are dropped"), Loss::kPages);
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

// Hands libjpeg's output to a file.
struct Destination : jpeg_destination_mgr {
  explicit Destination(OutputFile& to) : jpeg_destination_mgr(), file(to) {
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
    if (status.ok()) status = file.Write(View(buffer.data(), size));
    next_output_byte = MutableBytes(buffer);
    free_in_buffer = kBufferBytes;
  }

  static constexpr size_t kBufferBytes = size_t{64} << 10;
  OutputFile& file;
  std::string buffer = std::string(kBufferBytes, '\0');
  absl::Status status;
};

}  // namespace

absl::Status DecodeJpeg(std::string_view bytes, Decoding& d) {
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
    jpeg_mem_src(&jpeg, Bytes(bytes), bytes.size());
    for (int n = 0; n < 16; ++n) jpeg_save_markers(&jpeg, JPEG_APP0 + n, 0xffff);
    jpeg_save_markers(&jpeg, JPEG_COM, 0xffff);
    jpeg_read_header(&jpeg, TRUE);
    jpeg_read_icc_profile(&jpeg, &profile, &profile_bytes);
    jpeg_calc_output_dimensions(&jpeg);
  };
  if (!CatchJump(errors.jump, read_header)) return failure();
  HINGEROT_RETURN_IF_ERROR(d.Allocate(jpeg.output_width, jpeg.output_height, jpeg.output_components,
                                      SampleType::kUint8));
  d.metadata().icc_profile = View(profile, profile_bytes);
  const bool lists_pictures = ReadMarkers(jpeg, d);

  const auto read_rows = [&] {
    jpeg_start_decompress(&jpeg);
    while (jpeg.output_scanline < jpeg.output_height) {
      JSAMPROW row = d.row(jpeg.output_scanline);
      jpeg_read_scanlines(&jpeg, &row, 1);
    }
    jpeg_finish_decompress(&jpeg);
  };
  if (!CatchJump(errors.jump, read_rows)) return failure();
  if (!lists_pictures)
    NoteTrailer(View(jpeg.src->next_input_byte, jpeg.src->bytes_in_buffer), d.notes);
  if (jpeg.out_color_space == JCS_CMYK) {
    d.metadata().color_model = ColorModel::kCmyk;
    Invert(d.picture.pixels);
  } else if (jpeg.out_color_space != JCS_UNKNOWN) {
    d.SetPlainColorModel();
  }
  return absl::OkStatus();
}

absl::Status EncodeJpeg(const Encoding& e, const Target& to) {
  Errors errors;
  Destination destination(to.file);
  jpeg_compress_struct jpeg{};
  jpeg.err = &errors;
  const absl::Cleanup destroyer = [&] { jpeg_destroy_compress(&jpeg); };
  const Metadata& m = e.info.metadata;
  const bool cmyk = e.info.color_model() == ColorModel::kCmyk;
  const std::vector<JpegSegment> segments = ExportSegments(m.tags);
  std::string row;

  const auto write = [&] {
    jpeg_create_compress(&jpeg);
    jpeg.dest = &destination;
    jpeg.image_width = e.info.width;
    jpeg.image_height = e.info.height;
    jpeg.input_components = e.info.channels;
    jpeg.in_color_space = cmyk ? JCS_CMYK : e.info.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, to.options.jpeg_quality, TRUE);
    if (to.options.jpeg_quality >= 90) {  // Then halving the chroma would be the greater loss.
      jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
    }
    if (m.resolution) SetDensity(*m.resolution, jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    for (const auto& [marker, data] : segments)
      jpeg_write_marker(&jpeg, marker, Bytes(data), data.size());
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
