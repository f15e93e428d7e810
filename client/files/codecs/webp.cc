#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include <memory>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"

namespace hingerot::files {
namespace {

std::string_view Chunk(const WebPDemuxer* demuxer, const char* name) {
  WebPChunkIterator chunks;
  if (WebPDemuxGetChunk(demuxer, name, 1, &chunks) == 0) return {};
  const std::string_view data = View(chunks.chunk.bytes, chunks.chunk.size);
  WebPDemuxReleaseChunkIterator(&chunks);
  return data;
}

// The first frame of an animation may cover only a part of a transparent canvas.
absl::Status DecodeFrame(const WebPDemuxer* demuxer, const WebPIterator& frame, Decoding& d) {
  const int64_t width = WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_WIDTH);
  const int64_t height = WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_HEIGHT);
  const bool alpha = frame.has_alpha != 0 || frame.width != width || frame.height != height;
  HINGEROT_RETURN_IF_ERROR(d.Allocate(width, height, alpha ? 4 : 3, SampleType::kUint8));
  const PictureInfo& info = d.picture.info;
  // The demuxer has checked that the frame lies on the canvas.
  const size_t start = frame.y_offset * info.row_bytes() + frame.x_offset * info.pixel_bytes();
  const auto decode = alpha ? WebPDecodeRGBAInto : WebPDecodeRGBInto;
  if (decode(frame.fragment.bytes, frame.fragment.size, d.row(0) + start, info.bytes() - start,
             static_cast<int>(info.row_bytes())) == nullptr) {
    return d.Damaged("its pixels cannot be decoded");
  }
  return absl::OkStatus();
}

absl::Status EmitWithProfile(const WebPData& image, const Encoding& e) {
  const std::string& bytes = e.info.metadata.icc_profile;
  const WebPData profile = {Bytes(bytes), bytes.size()};
  const std::unique_ptr<WebPMux, decltype(&WebPMuxDelete)> mux(WebPMuxCreate(&image, 0),
                                                               WebPMuxDelete);
  WebPData file = {};
  const absl::Cleanup freer = [&] { WebPDataClear(&file); };
  if (WebPMuxSetChunk(mux.get(), "ICCP", &profile, 0) != WEBP_MUX_OK ||
      WebPMuxAssemble(mux.get(), &file) != WEBP_MUX_OK) {
    return absl::InternalError("cannot add the color profile to the WebP file");
  }
  return e.emit(View(file.bytes, file.size));
}

}  // namespace

absl::Status DecodeWebp(Decoding& d) {
  if (d.bytes.size() - 8 < Load<uint32_t>(d.bytes.data() + 4)) return d.CutOff();
  const WebPData data = {Bytes(d.bytes), d.bytes.size()};
  const std::unique_ptr<WebPDemuxer, decltype(&WebPDemuxDelete)> demuxer(WebPDemux(&data),
                                                                         WebPDemuxDelete);
  WebPIterator frame;
  if (demuxer == nullptr || WebPDemuxGetFrame(demuxer.get(), 1, &frame) == 0) {
    return d.Damaged("its chunks do not make a picture");
  }
  const absl::Cleanup releaser = [&] { WebPDemuxReleaseIterator(&frame); };
  HINGEROT_RETURN_IF_ERROR(DecodeFrame(demuxer.get(), frame, d));
  d.SetPlainColorModel();
  d.metadata().icc_profile = Chunk(demuxer.get(), "ICCP");
  if (const std::string_view exif = Chunk(demuxer.get(), "EXIF"); !exif.empty()) d.ReadExif(exif);
  d.NoteFirstOf(frame.num_frames, "frames");
  return absl::OkStatus();
}

absl::Status EncodeWebp(const Encoding& e) {
  WebPConfig config;
  WebPPicture picture;
  if (WebPConfigInit(&config) == 0 || WebPConfigLosslessPreset(&config, 1) == 0 ||
      WebPPictureInit(&picture) == 0) {
    return absl::InternalError("libwebp is not the version that hingerot was built with");
  }
  config.exact = 1;  // Keep the colors of transparent pixels.
  WebPMemoryWriter memory;
  WebPMemoryWriterInit(&memory);
  const absl::Cleanup freer = [&] {
    WebPPictureFree(&picture);
    WebPMemoryWriterClear(&memory);
  };
  picture.use_argb = 1;
  picture.width = e.info.width;
  picture.height = e.info.height;
  picture.writer = WebPMemoryWrite;
  picture.custom_ptr = &memory;
  const auto load = e.info.channels == 4 ? WebPPictureImportRGBA : WebPPictureImportRGB;
  if (load(&picture, e.row(0), static_cast<int>(e.info.row_bytes())) == 0 ||
      WebPEncode(&config, &picture) == 0) {
    return absl::InternalError(Cat("cannot encode WebP: error ", picture.error_code));
  }
  if (e.info.metadata.icc_profile.empty()) return e.emit(View(memory.mem, memory.size));
  return EmitWithProfile({memory.mem, memory.size}, e);
}

}  // namespace hingerot::files
