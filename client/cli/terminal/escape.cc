#include "client/cli/terminal/escape.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/str_format.h"
#include "core/support/utf8.h"

namespace hingerot::cli {

std::string Escape(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const support::Character first = support::FirstCharacter(text);
    if (first.bytes > 0 && !support::IsUnsafeToShow(first.code)) {
      escaped += text.substr(0, first.bytes);
    } else if (first.bytes > 1) {
      absl::StrAppendFormat(&escaped, "\\u%04x", uint32_t{first.code});
    } else if (first.code == '\n') {
      escaped += "\\n";
    } else {
      absl::StrAppendFormat(&escaped, "\\x%02x", static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(first.bytes, 1));
  }
  return escaped;
}

std::string Quote(std::string_view text) {
  constexpr size_t kMostBytes = 60;
  return "\"" + Escape(text.substr(0, kMostBytes)) + (text.size() > kMostBytes ? "...\"" : "\"");
}

}  // namespace hingerot::cli
