#include "server/program/log_line.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/support/utf8.h"

namespace hingerot::server {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

// The first character of `text`, or kReplacement for one byte that starts none.
support::Character Decode(std::string_view text) {
  const support::Character first = support::FirstCharacter(text);
  return first.bytes > 0 ? first : support::Character{kReplacement, 1};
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
    const support::Character c = Decode(text);
    if (c.code == '\n') {
      quoted += "\\n";
    } else if (support::IsUnsafeToShow(c.code) || c.code == kReplacement) {
      absl::StrAppendFormat(&quoted, "\\u%04x", static_cast<uint32_t>(c.code));
    } else {
      if (c.code == '"' || c.code == '\\') quoted += '\\';
      quoted += text.substr(0, c.bytes);
    }
    text.remove_prefix(c.bytes);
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
  if (!call.caller.empty()) line.Text("caller", call.caller);
  if (!call.request_id.empty()) line.Quoted("request_id", call.request_id);
  if (!call.traceparent.empty()) line.Quoted("traceparent", call.traceparent);
  if (!call.status.ok()) line.Text("error", std::string(call.status.message()));
  return line;
}

}  // namespace hingerot::server
