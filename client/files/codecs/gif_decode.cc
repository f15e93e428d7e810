#include <gif_lib.h>

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/decode.h"

namespace hingerot::files {
namespace {

class Reader {
 public:
  explicit Reader(Decoding& d) : d_(d), rest_(d.bytes) {}

  absl::Status Read() {
    int error = 0;
    gif_ = DGifOpen(this, OnRead, &error);
    if (gif_ == nullptr) return Failure(error);
    const absl::Cleanup closer = [this] { DGifCloseFile(gif_, nullptr); };
    uint64_t frames = 0;
    for (GifRecordType record = UNDEFINED_RECORD_TYPE; record != TERMINATE_RECORD_TYPE;) {
      HINGEROT_RETURN_IF_ERROR(Check(DGifGetRecordType(gif_, &record)));
      if (record == EXTENSION_RECORD_TYPE) HINGEROT_RETURN_IF_ERROR(ReadExtension());
      if (record != IMAGE_DESC_RECORD_TYPE) continue;
      HINGEROT_RETURN_IF_ERROR(Check(DGifGetImageDesc(gif_)));
      HINGEROT_RETURN_IF_ERROR(frames++ == 0 ? ReadFrame() : SkipFrame());
      GifFreeSavedImages(gif_);  // Or giflib would keep every frame's palette.
      gif_->ImageCount = 0;
    }
    if (frames == 0) return d_.Damaged("it holds no picture");
    d_.NoteFirstOf(frames, "frames");
    return absl::OkStatus();
  }

 private:
  static int OnRead(GifFileType* gif, GifByteType* to, int size) {
    Reader& reader = *static_cast<Reader*>(gif->UserData);
    const auto count = static_cast<int>(reader.rest_.copy(reinterpret_cast<char*>(to), size));
    reader.rest_.remove_prefix(count);
    reader.cut_off_ |= count < size;
    return count;
  }

  absl::Status Failure(int error) const {
    const char* text = GifErrorString(error);
    return cut_off_ ? d_.CutOff() : d_.Damaged(text != nullptr ? text : "it cannot be decoded");
  }

  absl::Status Check(int result) const {
    return result == GIF_OK ? absl::OkStatus() : Failure(gif_->Error);
  }

  // A block's first byte is its length.
  absl::Status ReadExtension() {
    int code = 0;
    GifByteType* block = nullptr;
    HINGEROT_RETURN_IF_ERROR(Check(DGifGetExtension(gif_, &code, &block)));
    if (block == nullptr) return absl::OkStatus();
    GraphicsControlBlock control{};
    if (code == GRAPHICS_EXT_FUNC_CODE &&
        DGifExtensionToGCB(block[0], block + 1, &control) == GIF_OK) {
      transparent_ = control.TransparentColor;
    }
    const bool profile =
        code == APPLICATION_EXT_FUNC_CODE && View(block + 1, block[0]) == "ICCRGBG1012";
    while (true) {
      HINGEROT_RETURN_IF_ERROR(Check(DGifGetExtensionNext(gif_, &block)));
      if (block == nullptr) return absl::OkStatus();
      if (profile) d_.metadata().icc_profile += View(block + 1, block[0]);
    }
  }

  absl::Status ReadFrame() {
    const GifImageDesc& frame = gif_->Image;
    const ColorMapObject* colors = frame.ColorMap != nullptr ? frame.ColorMap : gif_->SColorMap;
    if (colors == nullptr) return d_.Damaged("it has no palette");
    if (frame.Width <= 0 || frame.Height <= 0) return d_.Damaged("its first frame is empty");
    HINGEROT_RETURN_IF_ERROR(d_.Allocate(std::max(gif_->SWidth, frame.Left + frame.Width),
                                         std::max(gif_->SHeight, frame.Top + frame.Height), 1,
                                         SampleType::kUint8));
    for (int i = 0; i < std::max(colors->ColorCount, transparent_ + 1); ++i) {
      const GifColorType color = i < colors->ColorCount ? colors->Colors[i] : GifColorType{};
      d_.AddPaletteEntry(color.Red, color.Green, color.Blue, i == transparent_ ? 0 : 255);
    }
    std::fill(d_.picture.pixels.begin(), d_.picture.pixels.end(),
              static_cast<char>(transparent_ >= 0 ? transparent_ : gif_->SBackGroundColor));

    using Passes = std::vector<std::pair<int, int>>;  // Each has a first row and a step.
    const Passes passes = frame.Interlace ? Passes{{0, 8}, {4, 8}, {2, 4}, {1, 2}} : Passes{{0, 1}};
    for (const auto& [first, step] : passes) {
      for (int y = first; y < frame.Height; y += step) {
        HINGEROT_RETURN_IF_ERROR(
            Check(DGifGetLine(gif_, d_.row(frame.Top + y) + frame.Left, frame.Width)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status SkipFrame() {
    int code_size = 0;
    GifByteType* block = nullptr;
    HINGEROT_RETURN_IF_ERROR(Check(DGifGetCode(gif_, &code_size, &block)));
    while (block != nullptr) HINGEROT_RETURN_IF_ERROR(Check(DGifGetCodeNext(gif_, &block)));
    return absl::OkStatus();
  }

  Decoding& d_;
  std::string_view rest_;
  GifFileType* gif_ = nullptr;
  int transparent_ = NO_TRANSPARENT_COLOR;
  bool cut_off_ = false;
};

}  // namespace

absl::Status DecodeGif(Decoding& d) { return Reader(d).Read(); }

}  // namespace hingerot::files
