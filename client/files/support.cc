#include "client/files/support.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"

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
  return {status.code(), Cat(Quoted(path), ": ", status.message())};
}

absl::Status SystemError(int error, std::string_view action) {
  return {error == EINTR ? absl::StatusCode::kCancelled : absl::ErrnoToStatusCode(error),
          Cat("cannot ", action, ": ", std::generic_category().message(error))};
}

std::string ByteSize(double bytes) {
  static constexpr std::array kUnits = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), "%.4g %s", bytes, kUnits[unit]);
  return text.data();
}

std::string Lowercase(std::string_view text) {
  return absl::AsciiStrToLower({text.data(), text.size()});
}

std::string_view Trim(std::string_view text) {
  const absl::string_view trimmed = absl::StripAsciiWhitespace({text.data(), text.size()});
  return {trimmed.data(), trimmed.size()};
}

void PackBits(const uint8_t* samples, size_t count, int bits, uint8_t* packed) {
  std::fill_n(packed, (count * bits + 7) / 8, 0);
  for (size_t i = 0, bit = 0; i < count; ++i, bit += bits) {
    packed[bit / 8] |= samples[i] << (8 - bits - bit % 8);
  }
}

void SwapBytes(uint8_t* samples, size_t bytes, int sample_bytes) {
  if (sample_bytes == 2) {  // The common case, in a form that vectorizes.
    for (size_t i = 0; i < bytes; i += 2) std::swap(samples[i], samples[i + 1]);
  } else if (sample_bytes > 2) {
    for (size_t i = 0; i < bytes; i += sample_bytes) {
      std::reverse(samples + i, samples + i + sample_bytes);
    }
  }
}

}  // namespace hingerot::files
