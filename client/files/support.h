// Small helpers shared inside this library.
#pragma once

#include <bit>
#include <csetjmp>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "client/files/pixels/picture.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::files {

static_assert(std::endian::native == std::endian::little, "Samples are kept in the host's order");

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
// "1.5 GiB".
std::string ByteSize(double bytes);
std::string Lowercase(std::string_view text);
std::string_view Trim(std::string_view text);

// Whether the samples are the 8- or 16-bit unsigned ones of ordinary image formats.
inline bool IsOrdinary(SampleType type) {
  return type == SampleType::kUint8 || type == SampleType::kUint16;
}

inline bool IsUsable(const Resolution& r) {
  return r.x >= 1e-9 && r.x <= 1e12 && r.y >= 1e-9 && r.y <= 1e12;
}

inline const uint8_t* Bytes(std::string_view text) {
  return reinterpret_cast<const uint8_t*>(text.data());
}
inline uint8_t* MutableBytes(std::string& text) { return reinterpret_cast<uint8_t*>(text.data()); }
inline std::string_view View(const void* data, size_t size) {
  return {static_cast<const char*>(data), size};
}

// Little-endian, at any alignment.
template <typename T>
T Load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void Append(std::string& to, const T& value) {
  to.append(View(&value, sizeof value));
}

inline void AppendBigEndian(std::string& to, uint32_t value, int bytes = 4) {
  while (bytes-- > 0) to.push_back(static_cast<char>(value >> (8 * bytes)));
}

// Packs one-byte samples of 1, 2 or 4 bits, the first into the highest bits.
void PackBits(const uint8_t* samples, size_t count, int bits, uint8_t* packed);

// Reverses the bytes of each sample.
void SwapBytes(uint8_t* samples, size_t bytes, int sample_bytes);

// Runs `calls` into a C library that reports errors by longjmp, and returns false if it did. While
// it is inside the library, `calls` must have no local variable with a destructor.
template <typename Calls>
[[gnu::noinline]] bool CatchJump(std::jmp_buf& target, const Calls& calls) {
  if (setjmp(target) != 0) return false;
  [&]() __attribute__((noinline)) { calls(); }
  ();
  return true;
}

}  // namespace hingerot::files
