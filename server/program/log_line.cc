#include "server/program/log_line.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace hingerot::server {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

struct Character {
  char32_t code;
  size_t length;
};

// The first character of `text`, or kReplacement for one byte that starts none.
Character Decode(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || length > text.size()) return {kReplacement, 1};
  char32_t code = lead & (0x7F >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return {kReplacement, 1};
    code = code << 6 | (next & 0x3F);
  }
  constexpr char32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool valid = code >= kLeast[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
  return valid ? Character{code, length} : Character{kReplacement, 1};
}

// Controls, line and paragraph separators, and marks that set the direction of text.
bool NeedsEscape(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c <= 0x9F) || c == 0x061C || c == 0x200E || c == 0x200F ||
         (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069) || c == kReplacement;
}

bool IsPlainWord(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) {
    return absl::ascii_isgraph(c) && c != '"' && c != '=' && c != '\\';
  });
}

}  // namespace

std::string Quote(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const Character c = Decode(text);
    if (c.code == '\n') {
      quoted += "\\n";
    } else if (NeedsEscape(c.code)) {
      absl::StrAppendFormat(&quoted, "\\u%04x", static_cast<uint32_t>(c.code));
    } else {
      if (c.code == '"' || c.code == '\\') quoted += '\\';
      quoted += text.substr(0, c.length);
    }
    text.remove_prefix(c.length);
  }
  return quoted + '"';
}

LogLine::LogLine(LogFormat format, std::string_view message)
    : format_(format),
      line_(format == LogFormat::kJson ? "\"message\":" + Quote(message) : std::string(message)) {}

LogLine& LogLine::Text(const char* key, std::string_view value) {
  return Add(key,
             format_ == LogFormat::kText && IsPlainWord(value) ? std::string(value) : Quote(value));
}

LogLine& LogLine::Count(const char* key, uint64_t value) { return Add(key, absl::StrCat(value)); }

LogLine& LogLine::Seconds(const char* key, double value) {
  return Add(key, absl::StrFormat("%.6f", value));
}

LogLine& LogLine::Add(const char* key, const std::string& value) {
  const bool json = format_ == LogFormat::kJson;
  absl::StrAppend(&line_, json ? ",\"" : " ", key, json ? "\":" : "=", value);
  return *this;
}

LogLine DescribeCall(LogFormat format, const CallRecord& call) {
  LogLine line(format, "call");
  line.Text("method", call.method)
      .Text("code", absl::StatusCodeToString(call.status.code()))
      .Text("peer", call.peer)
      .Seconds("seconds", call.seconds)
      .Count("request_bytes", call.request_bytes)
      .Count("response_bytes", call.response_bytes)
      .Count("frames", call.frames);
  if (!call.status.ok()) line.Text("error", std::string(call.status.message()));
  return line;
}

}  // namespace hingerot::server
