// Text, and the messages made of it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::files {

// absl::StrCat, also for std::string_view, which is a different type from Abseil's in Debian.
template <typename... Pieces>
std::string Cat(const Pieces&... pieces) {
  const auto adapt = []<typename Piece>(const Piece& piece) -> decltype(auto) {
    if constexpr (std::is_same_v<Piece, std::string_view>) {
      return absl::string_view(piece.data(), piece.size());
    } else {
      return (piece);
    }
  };
  return absl::StrCat(adapt(pieces)...);
}

template <typename... Pieces>
absl::Status Invalid(const Pieces&... pieces) {
  return absl::InvalidArgumentError(Cat(pieces...));
}

// `text` in quotes, with control characters escaped so that a message stays on one line.
std::string Quoted(std::string_view text);
// The same for a snippet of untrusted bytes: shortened, and all in ASCII.
std::string Excerpt(std::string_view text);
// `status`, with the quoted path before its message.
absl::Status About(std::string_view path, const absl::Status& status);
// From errno: "cannot write 'a.png': No space left on device".
absl::Status SystemError(int error, std::string_view action);

// "a, b and c".
std::string ListOf(const std::vector<std::string>& things, std::string_view last = " and ");
std::string Lowercase(std::string_view text);
std::string_view Trim(std::string_view text);

}  // namespace hingerot::files
