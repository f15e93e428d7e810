#include "client/files/codecs/gif/blocks.h"

#include <algorithm>

#include "client/files/tags/xmp.h"

namespace hingerot::files {
namespace {

enum Label : uint8_t {
  kPlainText = 0x01,
  kExtension = 0x21,
  kImage = 0x2c,
  kTrailer = 0x3b,
  kControl = 0xf9,
  kComment = 0xfe,
  kApplication = 0xff,
};

constexpr int kMaxCodeBits = 12;

// LZW. Each code stands for a run that the output already holds. A full table stays as it is until
// a clear code comes, if one ever does. Returns false if the codes are wrong or too few.
bool Expand(std::string_view codes, int first_bits, size_t count, std::string& out) {
  struct Run {
    size_t start = 0;
    size_t length = 0;
  };
  const uint32_t clear = 1U << first_bits;
  std::vector<Run> table(size_t{1} << kMaxCodeBits);
  uint32_t next = clear + 2;
  int bits = first_bits + 1;
  Run last;
  uint32_t window = 0;
  for (int held = 0; out.size() < count;) {
    for (; held < bits && !codes.empty(); held += 8, codes.remove_prefix(1))
      window |= Bytes(codes)[0] << held;
    const uint32_t code = window & ((1U << bits) - 1);
    if (held < bits || code == clear + 1) return false;
    window >>= bits;
    held -= bits;
    if (code == clear) {
      next = clear + 2;
      bits = first_bits + 1;
      last = {};
      continue;
    }
    if (last.length != 0 && next < table.size()) table[next++] = {last.start, last.length + 1};
    if (code >= next) return false;
    last = {out.size(), code < clear ? 1 : table[code].length};
    if (code < clear) {
      out += static_cast<char>(code);
    } else {
      // The newest run ends with its own first byte.
      out.append(out, table[code].start, last.length - 1);
      out += out[table[code].start + last.length - 1];
    }
    if (next >= 1U << bits && bits < kMaxCodeBits) ++bits;
  }
  out.resize(count);
  return true;
}

}  // namespace

std::string GifXmpTrailer() {
  std::string trailer = "\1";
  for (int length = 255; length >= 0; --length) trailer += static_cast<char>(length);
  return trailer;
}

absl::StatusOr<std::string> GifBlock::Indices(const Decoding& d) const {
  const size_t width = part.width;
  std::string stored;
  if (code_bits < 1 || code_bits >= kMaxCodeBits ||
      !Expand(codes, code_bits, width * part.height, stored)) {
    return d.Damaged("its pixels cannot be decoded");
  }
  if (!interlaced) return stored;
  std::string indices(stored.size(), '\0');
  size_t at = 0;
  for (const auto& [first, step] : {std::pair(0, 8), {4, 8}, {2, 4}, {1, 2}}) {
    for (int y = first; y < part.height; y += step, at += width)
      stored.copy(&indices[y * width], width, at);
  }
  return indices;
}

absl::StatusOr<GifBlocks> GifBlocks::Open(Decoding& d) {
  GifBlocks blocks;
  HINGEROT_ASSIGN_OR_RETURN(const std::string header, blocks.Take(d, 13));
  blocks.width_ = Load<uint16_t>(&header[6]);
  blocks.height_ = Load<uint16_t>(&header[8]);
  HINGEROT_ASSIGN_OR_RETURN(blocks.colors_, blocks.TakeColors(d, header[10]));
  return blocks;
}

absl::StatusOr<std::string> GifBlocks::Take(Decoding& d, size_t bytes) {
  std::string taken = d.file.Read(offset_, bytes);
  offset_ += bytes;
  if (taken.size() < bytes) return d.CutOff();
  return taken;
}

// Pieces of up to 255 bytes, each after its length, until an empty one.
absl::StatusOr<std::string> GifBlocks::TakePieces(Decoding& d, bool with_lengths) {
  for (std::string joined;;) {
    HINGEROT_ASSIGN_OR_RETURN(const std::string length, Take(d, 1));
    if (length[0] == 0) return joined;
    HINGEROT_ASSIGN_OR_RETURN(const std::string piece, Take(d, Bytes(length)[0]));
    joined.append(with_lengths ? length : "").append(piece);
  }
}

absl::StatusOr<std::string> GifBlocks::TakeColors(Decoding& d, uint8_t flags) {
  return Take(d, (flags & 0x80) != 0 ? 6 << (flags & 7) : 0);
}

absl::Status GifBlocks::ReadExtension(Decoding& d, GifBlock& block) {
  HINGEROT_ASSIGN_OR_RETURN(const std::string label, Take(d, 1));
  const uint8_t kind = label[0];
  const bool is_xmp = kind == kApplication && d.file.Read(offset_ + 1, kGifXmp.size()) == kGifXmp;
  HINGEROT_ASSIGN_OR_RETURN(const std::string data, TakePieces(d, is_xmp));
  if (kind == kControl && data.size() >= 4) {
    const int disposal = Bytes(data)[0] >> 2 & 7;  // Some programs write 4 for 3.
    block.part.disposal = disposal == 2                    ? Disposal::kClear
                          : disposal == 3 || disposal == 4 ? Disposal::kRestore
                                                           : Disposal::kKeep;
    block.hundredths = Load<uint16_t>(&data[1]);
    block.transparent = (data[0] & 1) != 0 ? Bytes(data)[3] : -1;
  } else if (kind == kComment) {
    d.metadata().tags.comments.push_back(data);
  } else if (is_xmp) {
    const std::string_view text =
        std::string_view(data).substr(std::min(data.size(), 1 + kGifXmp.size()));
    ImportXmp(text.substr(0, text.find("\1\xff\xfe")), d.metadata().tags, d.notes);
  } else if (kind == kApplication &&
             (data.starts_with("NETSCAPE2.0") || data.starts_with("ANIMEXTS1.0"))) {
    if (data.size() < 14 || data[11] != 1) return absl::OkStatus();
    const uint32_t repeats = Load<uint16_t>(&data[12]);
    plays_ = repeats == 0 ? 0 : repeats + 1;
  } else if (kind == kApplication && data.starts_with("ICCRGBG1012")) {
    d.metadata().icc_profile = data.substr(11);
  } else if (kind == kPlainText) {
    d.notes.Add("a block of text is dropped", Loss::kTags);
  } else if (!data.starts_with("ImageMagick")) {  // That one repeats the usual gamma.
    d.notes.Add("another program's extension is dropped", Loss::kTags);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<GifBlock>> GifBlocks::Next(Decoding& d) {
  GifBlock block;
  for (uint8_t label = 0; label != kImage;) {
    if (met_trailer_ || d.file.Copy(offset_++, 1, &label) == 0) return std::nullopt;
    met_trailer_ = label == kTrailer;
    if (label == kExtension) {
      HINGEROT_RETURN_IF_ERROR(ReadExtension(d, block));
    } else if (label != kImage && label != kTrailer && label != 0) {
      return d.Damaged("a block is of no known kind");
    }
  }
  HINGEROT_ASSIGN_OR_RETURN(const std::string header, Take(d, 9));
  const auto number = [&](size_t at) { return Load<uint16_t>(&header[at]); };
  block.part = {number(0), number(2), number(4), number(6), block.part.disposal};
  block.interlaced = (header[8] & 0x40) != 0;
  HINGEROT_ASSIGN_OR_RETURN(block.colors, TakeColors(d, header[8]));
  if (block.colors.empty()) block.colors = colors_;
  if (block.colors.empty()) return d.Damaged("it has no palette");
  HINGEROT_ASSIGN_OR_RETURN(const std::string bits, Take(d, 1));
  block.code_bits = Bytes(bits)[0];
  HINGEROT_ASSIGN_OR_RETURN(block.codes, TakePieces(d));
  return block;
}

}  // namespace hingerot::files
