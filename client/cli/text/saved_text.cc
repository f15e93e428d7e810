#include "client/cli/text/saved_text.h"

#include <cstdint>
#include <utility>

#include "absl/strings/str_replace.h"
#include "core/support/utf8.h"

namespace hingerot::cli {
namespace {

void AppendUtf8(char32_t code, std::string& text) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((more == 0 ? 0 : 0xFF80 >> more) | code >> 6 * more);
  for (int i = more; i-- > 0;) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string FromUtf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](size_t at) -> char32_t {
    if (at >= bytes.size()) return 0;
    return static_cast<uint8_t>(bytes[at + !big_endian]) << 8 |
           static_cast<uint8_t>(bytes[at + big_endian]);
  };
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >> 10 == 0xD800 >> 10 && unit(at + 2) >> 10 == 0xDC00 >> 10) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at += 2) & 0x3FF));
    }
    AppendUtf8(code >> 11 == 0xD800 >> 11 ? U'\uFFFD' : code, text);
  }
  return text;
}

std::string FromWindows1252(std::string_view bytes) {
  // Its other bytes are their own code points.
  constexpr std::u32string_view kFrom0x80 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (const uint8_t byte : bytes) AppendUtf8(byte >> 5 == 4 ? kFrom0x80[byte - 0x80] : byte, text);
  return text;
}

}  // namespace

absl::StatusOr<std::string> DecodeSavedText(std::string_view bytes) {
  std::string text;
  const bool big = bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == '\0');
  if (big || bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0')) {
    if (bytes.size() % 2 != 0) return absl::InvalidArgumentError("its UTF-16 text is cut off");
    text = FromUtf16(bytes, big);
  } else {
    if (bytes.starts_with("\uFEFF")) bytes.remove_prefix(3);
    text = support::IsUtf8(bytes) ? std::string(bytes) : FromWindows1252(bytes);
  }
  if (text.find('\0') != std::string::npos) {
    return absl::InvalidArgumentError("it is not text in UTF-8 or UTF-16; save it as CSV");
  }
  if (text.ends_with('\x1A')) text.pop_back();
  return absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}, {"\uFEFF", ""}, {"\u200B", ""}});
}

std::string JoinAccents(std::string_view text) {
  // Each accent, then pairs of a letter and that letter with the accent.
  constexpr std::pair<char32_t, std::u32string_view> kAccents[] = {
      {U'\u0300', U"AÀEÈIÌOÒUÙaàeèiìoòuù"},
      {U'\u0301', U"AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzź"},
      {U'\u0302', U"AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ"},
      {U'\u0303', U"AÃNÑOÕaãnñoõIĨiĩUŨuũ"},
      {U'\u0304', U"AĀaāEĒeēIĪiīOŌoōUŪuū"},
      {U'\u0306', U"AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭ"},
      {U'\u0307', U"CĊcċEĖeėGĠgġIİZŻzż"},
      {U'\u0308', U"AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸ"},
      {U'\u030A', U"AÅaåUŮuů"},
      {U'\u030B', U"OŐoőUŰuű"},
      {U'\u030C', U"CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž"},
      {U'\u0327', U"CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ"},
      {U'\u0328', U"AĄaąEĘeęIĮiįUŲuų"},
  };
  std::string joined;
  for (const char byte : text) {
    joined += byte;
    const size_t size = joined.size();
    if (size < 3 || joined[size - 2] != '\xCC') continue;
    for (const auto& [accent, pairs] : kAccents) {
      const size_t at = pairs.find(static_cast<char32_t>(joined[size - 3]));
      if (accent != 0x280U + static_cast<uint8_t>(byte) || at == pairs.npos) continue;
      joined.resize(size - 3);
      AppendUtf8(pairs[at + 1], joined);
      break;
    }
  }
  return joined;
}

}  // namespace hingerot::cli
