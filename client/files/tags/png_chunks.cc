#include "client/files/tags/png_chunks.h"

#include <zlib.h>

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/tags/exif.h"
#include "client/files/tags/photoshop.h"
#include "client/files/tags/xmp.h"
#include "core/support/utf8.h"

namespace hingerot::files {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kXmpKey = "XML:com.adobe.xmp";
// The first holds Latin-1, and the second UTF-8.
constexpr std::string_view kComment = "tEXtComment\0"sv;
constexpr std::string_view kUtf8Comment = "iTXtComment\0\0\0\0\0"sv;
// ImageMagick, GIMP and ExifTool keep other formats' tags under such keys, in hexadecimal.
constexpr std::string_view kRawKey = "Raw profile type ";
constexpr size_t kMaxTextBytes = size_t{16} << 20;

bool IsAmong(std::string_view type, std::string_view types) {
  for (size_t at = 0; at < types.size(); at += 5) {
    if (types.substr(at, 4) == type.substr(0, 4)) return true;
  }
  return false;
}

// Removes the text up to `end`, and that byte.
std::string_view TakeUntil(std::string_view& text, char end) {
  const std::string_view taken = text.substr(0, text.find(end));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

std::optional<std::string> Inflate(std::string_view deflated) {
  for (size_t room = 4 * deflated.size() + 1024; room < 4 * kMaxTextBytes; room *= 4) {
    std::string text(std::min(room, kMaxTextBytes), '\0');
    uLongf size = text.size();
    const int result = uncompress(MutableBytes(text), &size, Bytes(deflated), deflated.size());
    if (result == Z_OK) return text.substr(0, size);
    if (result != Z_BUF_ERROR) break;
  }
  return std::nullopt;
}

// `rest` follows the key of a text chunk.
std::optional<std::string> TextOf(std::string_view type, std::string_view rest) {
  if (type == "tEXt") return std::string(rest);
  if (rest.size() < 2) return std::nullopt;
  if (type == "zTXt") return Inflate(rest.substr(1));
  const bool deflated = rest[0] != 0;
  rest.remove_prefix(2);
  TakeUntil(rest, '\0');  // The language.
  TakeUntil(rest, '\0');  // The key in that language.
  return deflated ? Inflate(rest) : std::string(rest);
}

// An empty line, then lines with a name, a length and the digits.
std::string FromRawProfile(std::string_view text) {
  for (int line = 0; line < 3; ++line) TakeUntil(text, '\n');
  std::string digits(text);
  std::erase_if(digits, [](char c) { return !absl::ascii_isxdigit(c); });
  std::string bytes(digits.size() / 2, '\0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    std::from_chars(&digits[2 * i], &digits[2 * i] + 2, MutableBytes(bytes)[i], 16);
  }
  return bytes;
}

std::string RawProfileChunk(std::string_view name, const std::string& bytes) {
  constexpr size_t kBytesInLine = 36;
  std::string chunk = Cat("tEXt", kRawKey, name, "\0\n"sv, name, "\n",
                          absl::Dec(bytes.size(), absl::kSpacePad8), "\n");
  for (size_t at = 0; at < bytes.size(); at += kBytesInLine) {
    chunk += absl::BytesToHexString(bytes.substr(at, kBytesInLine)) + "\n";
  }
  return chunk;
}

// Returns whether the text was another kind of tag in disguise.
bool ImportText(std::string_view chunk, Metadata& m, Notes& notes) {
  std::string_view rest = chunk.substr(4);
  std::string_view key = TakeUntil(rest, '\0');
  if (key.starts_with("exif:thumbnail:")) return true;
  const bool raw = key.starts_with(kRawKey);
  if (raw) key.remove_prefix(kRawKey.size());
  const bool is_exif = raw && (key == "exif" || key == "APP1") && m.tags.exif.empty();
  const bool is_xmp = key == (raw ? "xmp" : kXmpKey) && m.tags.xmp.empty();
  const bool is_iptc = raw && (key == "iptc" || key == "8bim") && m.tags.iptc.empty();
  if (!is_exif && !is_xmp && !is_iptc) return false;
  const std::optional<std::string> text = TextOf(chunk.substr(0, 4), rest);
  if (!text) return false;
  const std::string bytes = raw ? FromRawProfile(*text) : *text;
  // Viewers do not apply an orientation that is stored in this way.
  if (is_exif) ImportExif(bytes, m, notes);
  if (is_xmp) ImportXmp(bytes, m.tags, notes);
  if (is_iptc && bytes.starts_with("8BIM")) ImportResources(bytes, m.tags, notes);
  if (is_iptc && !bytes.starts_with("8BIM")) m.tags.iptc = bytes;
  return true;
}

// Returns false if the chunk cannot be made to suit the picture.
bool Refresh(std::string& chunk, const PictureInfo& info) {
  const bool indexed = !info.metadata.palette.empty();
  const size_t size = chunk.size() - 4;
  if (chunk.starts_with("bKGD")) {
    return indexed ? size == 1 && Bytes(chunk)[4] < info.metadata.palette.size()
                   : size == 2U * info.color_channels();
  }
  if (chunk.starts_with("sBIT")) {
    const int depth = indexed ? 8 : std::bit_width(info.max_value());
    const size_t channels = indexed ? 3 : info.channels;
    if (size + 1 == channels && info.alpha() != Alpha::kNone) chunk += static_cast<char>(depth);
    return chunk.size() - 4 == channels &&
           std::all_of(chunk.begin() + 4, chunk.end(),
                       [&](char bits) { return bits > 0 && bits <= depth; });
  }
  // ImageMagick repeats Exif as text.
  for (const auto& [key, value] : {std::pair("tEXtexif:Orientation\0"sv, 1),
                                   {"tEXtexif:PixelXDimension\0"sv, info.width},
                                   {"tEXtexif:PixelYDimension\0"sv, info.height}}) {
    if (chunk.starts_with(key)) chunk = Cat(key, value);
  }
  return IsTagChunk(chunk.substr(0, 4));
}

}  // namespace

bool IsTagChunk(std::string_view type) {
  // Apple's iDOT only indexes the compressed rows.
  return absl::ascii_islower(type[0]) &&
         std::all_of(type.begin(), type.end(), absl::ascii_isalpha) &&
         !IsAmong(type, "tRNS gAMA cHRM sRGB iCCP pHYs acTL fcTL fdAT iDOT");
}

int ImportChunk(std::string_view chunk, Metadata& m, Notes& notes) {
  const std::string_view type = chunk.substr(0, 4);
  if (type == "eXIf") return ImportExif(chunk.substr(4), m, notes);
  if (IsAmong(type, "tEXt zTXt iTXt") && ImportText(chunk, m, notes)) return 0;
  // The case of the last letter says whether a chunk stays true when the pixels change.
  const bool stays_true = absl::ascii_islower(type[3])
                              ? !IsAmong(type, "oFFs vpAg caNv orNT npTc")
                              : IsAmong(type, "cICP mDCV cLLI sBIT bKGD tIME sPLT pCAL");
  const std::string_view comment = type == "iTXt" ? kUtf8Comment : kComment;
  if (chunk.starts_with(comment)) {
    m.tags.comments.emplace_back(chunk.substr(comment.size()));
  } else if (stays_true) {
    m.tags.png_chunks.emplace_back(chunk);
  } else {
    notes.Add(Cat("the ", type, " chunk is dropped: it would not be true of the turned picture"),
              IsAmong(type, "hIST vpAg caNv orNT") ? Loss::kNone : Loss::kTags);
  }
  return 0;
}

void RefreshChunks(PictureInfo& info, Notes& notes) {
  std::vector<std::string> kept;
  for (std::string& chunk : info.metadata.tags.png_chunks) {
    if (Refresh(chunk, info)) {
      kept.push_back(std::move(chunk));
    } else {
      notes.Add(Cat("the ", Excerpt(chunk.substr(0, 4)),
                    " chunk is dropped: it does not suit the channels"));
    }
  }
  info.metadata.tags.png_chunks = std::move(kept);
}

std::vector<std::string> ExportChunks(const Tags& tags) {
  std::vector<std::string> chunks = tags.png_chunks;
  for (const std::string& comment : tags.comments) {
    const std::string text = comment.substr(0, comment.find('\0'));
    const bool is_utf8 = !std::ranges::all_of(text, absl::ascii_isascii) && support::IsUtf8(text);
    chunks.push_back(Cat(is_utf8 ? kUtf8Comment : kComment, text));
  }
  if (!tags.exif.empty()) chunks.push_back("eXIf" + tags.exif);
  if (!tags.xmp.empty()) chunks.push_back(Cat("iTXt", kXmpKey, "\0\0\0\0\0"sv, tags.xmp));
  const std::string resources = IptcResource(tags.iptc) + tags.photoshop;
  if (!resources.empty()) chunks.push_back(RawProfileChunk("iptc", resources));
  return chunks;
}

bool IsBeforePalette(std::string_view chunk) { return IsAmong(chunk, "cICP mDCV cLLI sBIT"); }

}  // namespace hingerot::files
