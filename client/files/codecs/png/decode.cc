// The tags and the frames of a PNG. libpng knows no animation, so it gets each frame as a file of
// its own.
#include <algorithm>

#include "client/files/codecs/png/pieces.h"
#include "client/files/codecs/png/still.h"
#include "client/files/codecs/screen.h"
#include "client/files/pixels/convert.h"
#include "client/files/tags/png_chunks.h"

namespace hingerot::files {
namespace {

constexpr uint64_t kMaxTagBytes = uint64_t{64} << 20;

struct Chunk {
  std::string type;
  uint64_t start = 0;
  uint64_t size = 0;  // Of its data.

  uint64_t end() const { return start + size + 12; }
};

std::optional<Chunk> ChunkAt(InputFile& file, uint64_t offset) {
  const std::string header = file.Read(offset, 8);
  if (header.size() < 8) return std::nullopt;
  const Chunk chunk = {header.substr(4), offset, LoadBigEndian(header.data())};
  return chunk.end() <= file.size() ? std::optional(chunk) : std::nullopt;
}

absl::StatusOr<std::string> DataOf(const Chunk& chunk, Decoding& d) {
  const std::string whole = d.file.Read(chunk.start, chunk.size + 12);
  if (whole.size() < 12) return d.CutOff();
  std::string data = whole.substr(8, chunk.size);
  if (PngChunk(chunk.type, data) != whole) return d.Damaged(chunk.type + ": CRC error");
  return data;
}

struct FrameControl {
  Part part;
  double seconds = 0;
  bool blends = false;
};

// Paints straight alpha over straight alpha.
template <typename Sample>
void Blend(const uint8_t* from, const PictureInfo& info, uint8_t* to) {
  const uint64_t max = info.max_value();
  const size_t alpha_at = info.pixel_bytes() - sizeof(Sample);
  for (int x = 0; x < info.width; ++x, from += info.pixel_bytes(), to += info.pixel_bytes()) {
    const uint64_t over = Load<Sample>(from + alpha_at) * max;
    const uint64_t under = Load<Sample>(to + alpha_at) * (max - over / max);
    for (size_t at = 0; over != 0 && at <= alpha_at; at += sizeof(Sample)) {
      const uint64_t sum = Load<Sample>(from + at) * over + Load<Sample>(to + at) * under;
      const auto sample =
          static_cast<Sample>(at == alpha_at ? (over + under + max / 2) / max
                                             : (sum + (over + under) / 2) / (over + under));
      std::memcpy(to + at, &sample, sizeof sample);
    }
  }
}

class PngDecoder final : public Decoder {
 public:
  absl::Status Open(Decoding& d, Contents& contents) override {
    uint64_t frames = 0;
    uint64_t tag_bytes = 0;
    bool seen_pixels = false;
    bool is_bare = true;  // Whether a part of the screen is clear, before the next frame.
    std::optional<Chunk> chunk;
    for (uint64_t at = kPngSignature.size(); (chunk = ChunkAt(d.file, at)) && chunk->type != "IEND";
         at = chunk->end()) {
      if (IsTagChunk(chunk->type)) {
        if ((tag_bytes += chunk->size + 12) <= kMaxTagBytes) {
          HINGEROT_ASSIGN_OR_RETURN(const std::string data, DataOf(*chunk, d));
          orientation_ =
              std::max(orientation_, ImportChunk(chunk->type + data, d.metadata(), d.notes));
        } else {
          d.notes.Add("the tags are too large, so some are dropped", Loss::kTags);
        }
      } else if (chunk->type == "IDAT") {
        if (!std::exchange(seen_pixels, true)) contents.has_poster = frames == 0;
      } else if (chunk->type == "IHDR" && shape_.empty()) {
        HINGEROT_ASSIGN_OR_RETURN(shape_, DataOf(*chunk, d));
      } else if (chunk->type == "acTL" && chunk->size == 8 && !seen_pixels) {
        HINGEROT_ASSIGN_OR_RETURN(const std::string data, DataOf(*chunk, d));
        contents.plays = LoadBigEndian(&data[4]);
      } else if (chunk->type == "fcTL" && contents.plays) {
        HINGEROT_ASSIGN_OR_RETURN(const FrameControl frame, ReadControl(*chunk, d));
        const bool covers = frame.part.width == Side(0) && frame.part.height == Side(4);
        shows_clear_ |= is_bare && !covers;
        blends_ |= frame.blends && frames > 0;
        is_bare = frame.part.disposal == Disposal::kClear ||
                  (is_bare && frame.part.disposal == Disposal::kRestore);
        ++frames;
      } else if (!seen_pixels && chunk->type != "fcTL" && chunk->size <= kMaxTagBytes) {
        colors_ += d.file.Read(chunk->start, chunk->size + 12);
      }
    }
    tags_ = std::move(d.metadata());
    contents.has_poster &= frames > 0;
    contents.pages = std::max<uint64_t>(frames, 1) + (contents.has_poster ? 1 : 0);
    pages_ = contents.pages;
    if (pages_ == 1) contents.plays.reset();
    return pages_ > 1 && !chunk ? d.CutOff() : absl::OkStatus();
  }

  absl::Status Read(uint64_t page, Decoding& d) override {
    if (pages_ == 1) {
      HINGEROT_RETURN_IF_ERROR(DecodeStillPng(d.file, d));
    } else {
      for (; next_page_ <= page; ++next_page_) {
        HINGEROT_RETURN_IF_ERROR(ReadFrame(/*alone=*/page == 0 && !d.options.all_pages, d));
      }
    }
    d.metadata().tags = tags_.tags;
    if (!d.metadata().resolution) d.metadata().resolution = tags_.resolution;
    d.orientation = orientation_;
    return absl::OkStatus();
  }

 private:
  int64_t Side(size_t offset) const {
    return shape_.size() == 13 ? LoadBigEndian(&shape_[offset]) : 0;
  }

  absl::StatusOr<FrameControl> ReadControl(const Chunk& chunk, Decoding& d) const {
    if (chunk.size != 26) return d.Damaged("a frame's control chunk has the wrong length");
    HINGEROT_ASSIGN_OR_RETURN(const std::string data, DataOf(chunk, d));
    const auto number = [&](size_t at, int bytes = 4) -> int64_t {
      return LoadBigEndian(&data[at], bytes);
    };
    HINGEROT_RETURN_IF_ERROR(
        CheckSize(Side(0), Side(4), 1, SampleType::kUint8, d.options.max_bytes));
    if (number(12) + number(4) > Side(0) || number(16) + number(8) > Side(4) || number(24, 1) > 2) {
      return d.Damaged("a frame does not fit the picture");
    }
    const auto side = [&](size_t at) { return static_cast<int32_t>(number(at)); };
    return FrameControl{{side(12), side(16), side(4), side(8), static_cast<Disposal>(data[24])},
                        1.0 * LoadBigEndian(&data[20], 2) /
                            (number(22, 2) != 0 ? LoadBigEndian(&data[22], 2) : 100),
                        data[25] != 0};
  }

  // Decodes the next part as it is stored. Only the poster has no control.
  absl::StatusOr<std::optional<FrameControl>> ReadPart(Decoding& d) {
    std::optional<FrameControl> control;
    std::string rows;
    for (std::optional<Chunk> chunk; (chunk = ChunkAt(d.file, offset_)) && chunk->type != "IEND";
         offset_ = chunk->end()) {
      if (chunk->type == "fcTL") {
        if (control || !rows.empty()) break;
        HINGEROT_ASSIGN_OR_RETURN(control, ReadControl(*chunk, d));
      } else if (chunk->type == "IDAT" || (chunk->type == "fdAT" && chunk->size >= 4)) {
        HINGEROT_ASSIGN_OR_RETURN(const std::string data, DataOf(*chunk, d));
        rows += PngChunk("IDAT", std::string_view(data).substr(chunk->type == "fdAT" ? 4 : 0));
      }
    }
    std::string shape;
    AppendBigEndian(shape, control ? control->part.width : Side(0));
    AppendBigEndian(shape, control ? control->part.height : Side(4));
    const std::string bytes = Cat(kPngSignature, PngChunk("IHDR", shape + shape_.substr(8)),
                                  colors_, rows, PngChunk("IEND", ""));
    InputFile file(bytes);
    d.picture = {};
    HINGEROT_RETURN_IF_ERROR(DecodeStillPng(file, d));
    CompletePalette(d.picture);
    return control;
  }

  // Gives the part an alpha channel, if painting it needs one.
  absl::Status Widen(Decoding& d) const {
    const PictureInfo& info = d.picture.info;
    if (info.alpha() != Alpha::kNone || !(shows_clear_ || (blends_ && HasTransparency(info))))
      return absl::OkStatus();
    PictureInfo wide = WithColors(
        info, info.color_model() == ColorModel::kGray ? ColorModel::kGray : ColorModel::kRgb, true);
    wide.metadata.max_value = 0;
    HINGEROT_RETURN_IF_ERROR(
        CheckSize(Side(0), Side(4), wide.channels, wide.sample_type, d.options.max_bytes));
    std::string pixels;
    HINGEROT_RETURN_IF_ERROR(Conversion(info, wide).Apply(d.picture.pixels, pixels).status());
    d.picture = {std::move(wide), std::move(pixels)};
    d.notes.Add("an alpha channel is added, to show the frames whole");
    return absl::OkStatus();
  }

  absl::Status ReadFrame(bool alone, Decoding& d) {
    HINGEROT_ASSIGN_OR_RETURN(const std::optional<FrameControl> control, ReadPart(d));
    if (alone) return absl::OkStatus();
    HINGEROT_RETURN_IF_ERROR(Widen(d));
    if (!control) return absl::OkStatus();
    const PictureInfo& part = d.picture.info;
    const bool first = !screen_;
    if (first) {
      HINGEROT_RETURN_IF_ERROR(
          CheckSize(Side(0), Side(4), part.channels, part.sample_type, d.options.max_bytes));
      PictureInfo whole = part;
      whole.width = static_cast<int32_t>(Side(0));
      whole.height = static_cast<int32_t>(Side(4));
      screen_.emplace(std::move(whole), 0);
    }
    if (screen_->picture().info.pixel_bytes() != part.pixel_bytes())
      return d.Damaged("its frames differ in kind");
    screen_->Begin(control->part);
    for (int y = 0; y < part.height; ++y) {
      if (first || !control->blends || part.alpha() == Alpha::kNone) {
        std::memcpy(screen_->row(y), d.row(y), part.row_bytes());
      } else {
        (part.sample_type == SampleType::kUint8 ? Blend<uint8_t>
                                                : Blend<uint16_t>)(d.row(y), part, screen_->row(y));
      }
    }
    d.picture = screen_->picture();
    d.picture.seconds = control->seconds;
    return absl::OkStatus();
  }

  Metadata tags_;
  int orientation_ = 1;
  uint64_t pages_ = 1;
  std::string shape_;   // The data of IHDR.
  std::string colors_;  // The other chunks that every frame needs.
  bool shows_clear_ = false;
  bool blends_ = false;

  uint64_t offset_ = kPngSignature.size();
  uint64_t next_page_ = 0;
  std::optional<Screen> screen_;
};

}  // namespace

std::unique_ptr<Decoder> MakePngDecoder() { return std::make_unique<PngDecoder>(); }

}  // namespace hingerot::files
