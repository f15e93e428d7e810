#include <gif_lib.h>

#include <algorithm>
#include <cmath>

#include "client/files/codecs/encode.h"
#include "client/files/codecs/quantize.h"

namespace hingerot::files {

struct GifWriter::State {
  static int OnWrite(GifFileType* file, const GifByteType* bytes, int size) {
    State& state = *static_cast<State*>(file->UserData);
    if (state.emit && state.written.ok()) state.written = state.emit(View(bytes, size));
    return size;
  }

  absl::Status Check(bool encoded) const {
    return encoded || !written.ok() ? written : absl::InternalError("cannot encode GIF");
  }

  bool Start(const ColorMapObject& colors) {
    gif = EGifOpen(this, OnWrite, nullptr);
    if (gif == nullptr) return false;
    EGifSetGifVersion(gif, true);
    if (EGifPutScreenDesc(gif, info.width, info.height, 8, 0, &colors) != GIF_OK) return false;
    constexpr std::array<uint8_t, 3> kLoopForever = {1, 0, 0};
    return !fps || (EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) == GIF_OK &&
                    EGifPutExtensionBlock(gif, 11, "NETSCAPE2.0") == GIF_OK &&
                    EGifPutExtensionBlock(gif, 3, kLoopForever.data()) == GIF_OK &&
                    EGifPutExtensionTrailer(gif) == GIF_OK);
  }

  // Delays are whole hundredths of a second. Rounding the running time keeps the mean rate true.
  int NextDelay() {
    if (!fps) return 0;
    const double period = 100 / std::min(*fps, kMaxGifFps);
    const auto start = static_cast<double>(frames++);
    return static_cast<int>(std::round((start + 1) * period) - std::round(start * period));
  }

  bool Put(IndexedFrame frame) {
    frame.colors.resize(std::bit_ceil(std::max<size_t>(frame.colors.size(), 2)));
    std::vector<GifColorType> table;
    for (const Rgb& color : frame.colors) table.push_back({color[0], color[1], color[2]});
    const auto count = static_cast<int>(table.size());
    const ColorMapObject colors = {count, GifBitSize(count), false, table.data()};
    if (gif == nullptr) {
      if (!Start(colors)) return false;
      global_colors = frame.colors;
    }
    // Clearing keeps a frame from showing through the next one's transparent pixels.
    const bool clear = fps && (frame.transparent >= 0 || info.channels == 4);
    const GraphicsControlBlock control = {clear ? DISPOSE_BACKGROUND : DISPOSE_DO_NOT, false,
                                          NextDelay(), frame.transparent};
    std::array<GifByteType, 4> block{};
    EGifGCBToExtension(&control, block.data());
    // giflib would leak the last frame's palette if this frame has none of its own.
    GifFreeMapObject(std::exchange(gif->Image.ColorMap, nullptr));
    bool ok = EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, block.size(), block.data()) == GIF_OK &&
              EGifPutImageDesc(gif, 0, 0, info.width, info.height, false,
                               frame.colors == global_colors ? nullptr : &colors) == GIF_OK;
    for (size_t row = 0; ok && row < frame.indices.size(); row += info.width) {
      ok = EGifPutLine(gif, MutableBytes(frame.indices) + row, info.width) == GIF_OK;
    }
    return ok;
  }

  bool Close() {
    return gif != nullptr && EGifCloseFile(std::exchange(gif, nullptr), nullptr) == GIF_OK;
  }

  PictureInfo info;
  std::optional<double> fps;
  Emit emit;
  absl::Status written;
  Quantizer quantizer;
  std::vector<Rgb> global_colors;
  GifFileType* gif = nullptr;
  uint64_t frames = 0;
};

GifWriter::GifWriter(const PictureInfo& info, std::optional<double> fps, Emit emit)
    : state_(std::make_unique<State>()) {
  state_->info = info;
  state_->fps = fps;
  state_->emit = std::move(emit);
}

GifWriter::~GifWriter() {
  state_->emit = nullptr;  // An abandoned file must not get the trailer that makes it look whole.
  state_->Close();
}

absl::Status GifWriter::Add(std::string_view pixels) {
  return state_->Check(state_->Put(state_->quantizer.Index(state_->info, pixels)));
}

absl::Status GifWriter::Finish() { return state_->Check(state_->Close()); }

absl::Status EncodeGif(const Encoding& e) {
  GifWriter writer(e.info, std::nullopt, e.emit);
  HINGEROT_RETURN_IF_ERROR(writer.Add(e.pixels));
  return writer.Finish();
}

}  // namespace hingerot::files
