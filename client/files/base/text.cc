#include "client/files/base/text.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "hingerot/core/errors.h"

namespace hingerot::files {

std::string Quoted(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    quoted += absl::ascii_iscntrl(c) ? absl::CHexEscape({&c, 1}) : std::string(1, c);
  }
  return quoted + "'";
}

std::string Excerpt(std::string_view text) {
  constexpr size_t kLongest = 40;
  return Cat("'", absl::CHexEscape({text.data(), std::min(text.size(), kLongest)}),
             text.size() > kLongest ? "...'" : "'");
}

absl::Status About(std::string_view path, const absl::Status& status) {
  if (status.ok()) return status;
  return Reworded(status, Cat(Quoted(path), ": ", status.message()));
}

absl::Status SystemError(int error, std::string_view action) {
  return {error == EINTR ? absl::StatusCode::kCancelled : absl::ErrnoToStatusCode(error),
          Cat("cannot ", action, ": ", std::generic_category().message(error))};
}

std::string ListOf(const std::vector<std::string>& things, std::string_view last) {
  std::string list;
  for (size_t i = 0; i < things.size(); ++i) {
    list += Cat(i == 0 ? "" : i + 1 < things.size() ? ", " : last, things[i]);
  }
  return list;
}

std::string Lowercase(std::string_view text) {
  return absl::AsciiStrToLower({text.data(), text.size()});
}

std::string_view Trim(std::string_view text) {
  const absl::string_view trimmed = absl::StripAsciiWhitespace({text.data(), text.size()});
  return {trimmed.data(), trimmed.size()};
}

}  // namespace hingerot::files
