// A GIF, or of a series an animated one.
#include "client/files/codecs/encode.h"

#include <gif_lib.h>

#include <algorithm>
#include <cmath>

#include "client/files/codecs/gif/blocks.h"
#include "client/files/codecs/gif/quantize.h"

namespace hingerot::files {
namespace {

// Each frame waits for the next, which decides whether it must be cleared.
class GifEncoder final : public Encoder {
 public:
  using Encoder::Encoder;

  ~GifEncoder() override {
    abandoned_ = true;  // The file must not get the trailer that makes it look whole.
    Close();
  }

  absl::Status Add(const Encoding& e) override {
    if (!waiting_) info_ = e.info;
    IndexedFrame frame = quantizer_.Index(e.info, e.pixels, to_.notes);
    if (waiting_) HINGEROT_RETURN_IF_ERROR(Check(Put(frame.transparent >= 0 && !frame.is_overlay)));
    waiting_ = std::move(frame);
    delay_ = Delay(e.seconds);
    return absl::OkStatus();
  }

  absl::Status Finish() override { return Check(Put(to_.series && starts_clear_) && Close()); }

 private:
  static int OnWrite(GifFileType* file, const GifByteType* bytes, int size) {
    GifEncoder& self = *static_cast<GifEncoder*>(file->UserData);
    return !self.abandoned_ && self.to_.file.Write(View(bytes, size)).ok() ? size : 0;
  }

  absl::Status Check(bool encoded) const {
    return encoded ? to_.file.status() : absl::InternalError("cannot encode GIF");
  }

  // Delays are whole hundredths of a second. Rounding the running time keeps the mean rate true.
  int Delay(double seconds) {
    const double start = std::exchange(clock_, clock_ + 100 * seconds);
    // Browsers show a delay of 1 as 10, so only a frame that was already that short may have it.
    return static_cast<int>(
        std::clamp(std::round(clock_) - std::round(start), seconds > 0.0105 ? 2.0 : 0.0, 65535.0));
  }

  bool PutExtension(int code, std::string_view name, std::string_view data) {
    bool ok = EGifPutExtensionLeader(gif_, code) == GIF_OK &&
              (name.empty() ||
               EGifPutExtensionBlock(gif_, static_cast<int>(name.size()), name.data()) == GIF_OK);
    if (name == kGifXmp)
      return ok && to_.file.Write(Cat(data, GifXmpTrailer())).ok() &&
             EGifPutExtensionTrailer(gif_) == GIF_OK;
    for (size_t at = 0; ok && at < data.size(); at += 255) {
      ok = EGifPutExtensionBlock(gif_, static_cast<int>(data.substr(at, 255).size()), &data[at]) ==
           GIF_OK;
    }
    return ok && EGifPutExtensionTrailer(gif_) == GIF_OK;
  }

  bool Start(const ColorMapObject& colors) {
    gif_ = EGifOpen(this, OnWrite, nullptr);
    if (gif_ == nullptr) return false;
    EGifSetGifVersion(gif_, true);
    starts_clear_ = waiting_->transparent >= 0;
    global_colors_ = waiting_->colors;
    bool ok = EGifPutScreenDesc(gif_, info_.width, info_.height, 8, 0, &colors) == GIF_OK;
    if (to_.series && to_.series->plays != 1) {
      std::string repeats = "\1";
      Append(repeats, static_cast<uint16_t>(std::clamp<uint32_t>(to_.series->plays, 1, 65536) - 1));
      ok = ok && PutExtension(APPLICATION_EXT_FUNC_CODE, "NETSCAPE2.0", repeats);
    }
    const Tags& tags = info_.metadata.tags;
    for (const std::string& comment : tags.comments)
      ok = ok && PutExtension(COMMENT_EXT_FUNC_CODE, "", comment);
    return ok &&
           (tags.xmp.empty() || PutExtension(APPLICATION_EXT_FUNC_CODE, kGifXmp, tags.xmp.c_str()));
  }

  // Clearing keeps the frame from showing through the next one's transparent pixels.
  bool Put(bool clear) {
    IndexedFrame& frame = *waiting_;
    frame.colors.resize(std::bit_ceil(std::max<size_t>(frame.colors.size(), 2)));
    std::vector<GifColorType> table;
    for (const Rgb& color : frame.colors) table.push_back({color[0], color[1], color[2]});
    const auto count = static_cast<int>(table.size());
    const ColorMapObject colors = {count, GifBitSize(count), false, table.data()};
    if (gif_ == nullptr && !Start(colors)) return false;
    const GraphicsControlBlock control = {clear ? DISPOSE_BACKGROUND : DISPOSE_DO_NOT, false,
                                          delay_, frame.transparent};
    std::array<GifByteType, 4> block{};
    EGifGCBToExtension(&control, block.data());
    // giflib would leak the last frame's palette if this frame has none of its own.
    GifFreeMapObject(std::exchange(gif_->Image.ColorMap, nullptr));
    bool ok =
        EGifPutExtension(gif_, GRAPHICS_EXT_FUNC_CODE, block.size(), block.data()) == GIF_OK &&
        EGifPutImageDesc(gif_, 0, 0, info_.width, info_.height, false,
                         frame.colors == global_colors_ ? nullptr : &colors) == GIF_OK;
    for (size_t row = 0; ok && row < frame.indices.size(); row += info_.width) {
      ok = EGifPutLine(gif_, MutableBytes(frame.indices) + row, info_.width) == GIF_OK;
    }
    return ok;
  }

  bool Close() {
    return gif_ != nullptr && EGifCloseFile(std::exchange(gif_, nullptr), nullptr) == GIF_OK;
  }

  PictureInfo info_;
  Quantizer quantizer_{!to_.series               ? Frames::kOne
                       : to_.series->same_colors ? Frames::kOfOnePicture
                                                 : Frames::kAny};
  std::optional<IndexedFrame> waiting_;
  int delay_ = 0;
  double clock_ = 0;
  std::vector<Rgb> global_colors_;
  bool starts_clear_ = false;
  bool abandoned_ = false;
  GifFileType* gif_ = nullptr;
};

}  // namespace

std::unique_ptr<Encoder> MakeGifEncoder(const Target& target) {
  return std::make_unique<GifEncoder>(target);
}

}  // namespace hingerot::files
