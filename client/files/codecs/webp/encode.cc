// Lossless WebP. libwebp compresses each frame. Its own animation encoder would hold them all, and
// merge those that are alike, so the chunks around them are written here.
#include "client/files/codecs/encode.h"

#include <webp/encode.h>
#include <webp/mux_types.h>

#include <algorithm>
#include <cmath>

#include "absl/cleanup/cleanup.h"

namespace hingerot::files {
namespace {

constexpr size_t kRiffHeaderBytes = 12;

std::string Chunk(std::string_view name, std::string_view data) {
  if (data.empty()) return "";
  std::string chunk(name);
  Append(chunk, static_cast<uint32_t>(data.size()));
  return chunk.append(data).append(data.size() % 2, '\0');
}

std::string Triples(std::initializer_list<int64_t> numbers) {
  std::string bytes;
  for (const int64_t number : numbers) bytes += View(&number, 3);
  return bytes;
}

// A whole file, whose one chunk holds the pixels.
absl::StatusOr<std::string> Compress(const Encoding& e) {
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
  return std::string(View(memory.mem, memory.size));
}

class WebpEncoder final : public Encoder {
 public:
  using Encoder::Encoder;

  absl::Status Add(const Encoding& e) override {
    HINGEROT_ASSIGN_OR_RETURN(const std::string file, Compress(e));
    const std::string_view pixels = std::string_view(file).substr(kRiffHeaderBytes);
    if (to_.file.size() == 0) {
      to_.file.RequireSeeking();
      const bool has_alpha = to_.series ? e.info.channels == 4 : (pixels[12] & 0x10) != 0;
      HINGEROT_RETURN_IF_ERROR(
          to_.file.Write(file.substr(0, kRiffHeaderBytes) + Header(e.info, has_alpha)));
      trailer_ = Chunk("EXIF", e.info.metadata.tags.exif) + Chunk("XMP ", e.info.metadata.tags.xmp);
    }
    if (!to_.series) return to_.file.Write(pixels);
    const double start = std::exchange(clock_, clock_ + 1000 * e.seconds);
    const int64_t delay = std::min<int64_t>(std::llround(clock_) - std::llround(start), 0xffffff);
    constexpr char kReplaces[] = "\2";  // The frame is not blended with the one before.
    return to_.file.Write(
        Chunk("ANMF",
              Cat(Triples({0, 0, e.info.width - 1, e.info.height - 1, delay}), kReplaces, pixels)));
  }

  absl::Status Finish() override {
    HINGEROT_RETURN_IF_ERROR(to_.file.Write(trailer_));
    const uint64_t size = to_.file.size() - 8;
    if (size >= UINT32_MAX) return Invalid("WebP holds at most 4 GiB; write .apng");
    return to_.file.WriteAt(4, View(&size, 4));
  }

 private:
  std::string Header(const PictureInfo& info, bool has_alpha) const {
    const Metadata& m = info.metadata;
    const int flags = (to_.series ? ANIMATION_FLAG : 0) | (m.icc_profile.empty() ? 0 : ICCP_FLAG) |
                      (m.tags.exif.empty() ? 0 : EXIF_FLAG) | (m.tags.xmp.empty() ? 0 : XMP_FLAG);
    if (flags == 0) return "";
    std::string features;
    Append(features, flags | (has_alpha ? ALPHA_FLAG : 0));
    std::string animation;
    if (to_.series) {
      Append(animation, uint32_t{0});  // The background is transparent.
      Append(animation, static_cast<uint16_t>(std::min<uint32_t>(to_.series->plays, UINT16_MAX)));
    }
    return Chunk("VP8X", features + Triples({info.width - 1, info.height - 1})) +
           Chunk("ICCP", m.icc_profile) + Chunk("ANIM", animation);
  }

  std::string trailer_;
  double clock_ = 0;  // In milliseconds.
};

}  // namespace

std::unique_ptr<Encoder> MakeWebpEncoder(const Target& target) {
  return std::make_unique<WebpEncoder>(target);
}

}  // namespace hingerot::files
