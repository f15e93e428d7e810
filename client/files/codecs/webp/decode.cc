#include "client/files/codecs/decode.h"

#include <webp/decode.h>
#include <webp/demux.h>

#include <memory>

#include "absl/cleanup/cleanup.h"
#include "client/files/tags/exif.h"
#include "client/files/tags/xmp.h"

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

// libwebp wants the whole file, though it decodes one frame at a time.
class WebpDecoder final : public Decoder {
 public:
  absl::Status Open(Decoding& d, Contents& contents) override {
    HINGEROT_ASSIGN_OR_RETURN(const std::string_view bytes, d.file.All(storage_));
    if (bytes.size() - 8 < Load<uint32_t>(bytes.data() + 4)) return d.CutOff();
    data_ = {Bytes(bytes), bytes.size()};
    demuxer_.reset(WebPDemux(&data_));
    if (demuxer_ == nullptr || Feature(WEBP_FF_FRAME_COUNT) == 0)
      return d.Damaged("its chunks do not make a picture");
    if (Feature(WEBP_FF_FRAME_COUNT) > 1)
      contents = {Feature(WEBP_FF_FRAME_COUNT), Feature(WEBP_FF_LOOP_COUNT)};
    return absl::OkStatus();
  }

  absl::Status Read(uint64_t page, Decoding& d) override {
    WebPIterator frame;
    if (WebPDemuxGetFrame(demuxer_.get(), static_cast<int>(page + 1), &frame) == 0)
      return d.Damaged("a frame is missing");
    const absl::Cleanup releaser = [&] { WebPDemuxReleaseIterator(&frame); };
    const bool alone = frame.num_frames == 1 || (page == 0 && !d.options.all_pages);
    HINGEROT_RETURN_IF_ERROR(alone ? DecodeFrame(demuxer_.get(), frame, d) : Play(page, d));
    if (!alone) d.picture.seconds = frame.duration / 1000.0;
    d.SetPlainColorModel();
    d.metadata().icc_profile = Chunk(demuxer_.get(), "ICCP");
    d.orientation = ImportExif(Chunk(demuxer_.get(), "EXIF"), d.metadata(), d.notes);
    ImportXmp(Chunk(demuxer_.get(), "XMP "), d.metadata().tags, d.notes);
    return absl::OkStatus();
  }

 private:
  uint32_t Feature(WebPFormatFeature feature) const {
    return WebPDemuxGetI(demuxer_.get(), feature);
  }

  // Whether any frame could show a pixel that is not opaque.
  bool HasAlpha() const {
    WebPIterator frame;
    bool has_alpha = (Feature(WEBP_FF_FORMAT_FLAGS) & ALPHA_FLAG) != 0;
    bool is_bare = true;
    for (int ok = WebPDemuxGetFrame(demuxer_.get(), 1, &frame); ok != 0 && !has_alpha;
         ok = WebPDemuxNextFrame(&frame)) {
      const bool covers = int64_t{frame.width} * frame.height ==
                          int64_t{Feature(WEBP_FF_CANVAS_WIDTH)} * Feature(WEBP_FF_CANVAS_HEIGHT);
      has_alpha = (is_bare && !covers) ||
                  (frame.has_alpha != 0 && (is_bare || frame.blend_method == WEBP_MUX_NO_BLEND));
      is_bare = frame.dispose_method == WEBP_MUX_DISPOSE_BACKGROUND;
    }
    WebPDemuxReleaseIterator(&frame);
    return has_alpha;
  }

  absl::Status Play(uint64_t page, Decoding& d) {
    if (player_ == nullptr) channels_ = HasAlpha() ? 4 : 3;
    HINGEROT_RETURN_IF_ERROR(d.Allocate(Feature(WEBP_FF_CANVAS_WIDTH),
                                        Feature(WEBP_FF_CANVAS_HEIGHT), channels_,
                                        SampleType::kUint8));
    if (player_ == nullptr) player_.reset(WebPAnimDecoderNew(&data_, nullptr));
    uint8_t* rgba = nullptr;
    for (int end = 0; played_ <= page; ++played_) {
      if (player_ == nullptr || WebPAnimDecoderGetNext(player_.get(), &rgba, &end) == 0)
        return d.Damaged("its pixels cannot be decoded");
    }
    uint8_t* to = d.row(0);
    for (size_t i = 0; i < d.picture.info.pixel_count(); ++i)
      std::memcpy(to + i * channels_, rgba + 4 * i, channels_);
    return absl::OkStatus();
  }

  std::string storage_;
  WebPData data_ = {};
  std::unique_ptr<WebPDemuxer, decltype(&WebPDemuxDelete)> demuxer_{nullptr, WebPDemuxDelete};
  std::unique_ptr<WebPAnimDecoder, decltype(&WebPAnimDecoderDelete)> player_{nullptr,
                                                                             WebPAnimDecoderDelete};
  size_t channels_ = 4;
  uint64_t played_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeWebpDecoder() { return std::make_unique<WebpDecoder>(); }

}  // namespace hingerot::files
