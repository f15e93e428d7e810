// Numbers as files store them.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace hingerot::files {

static_assert(std::endian::native == std::endian::little, "Samples are kept in the host's order");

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

inline uint32_t LoadBigEndian(const char* from, int bytes = 4) {
  uint32_t value = 0;
  while (bytes-- > 0) value = value << 8 | static_cast<uint8_t>(*from++);
  return value;
}

inline void AppendBigEndian(std::string& to, uint32_t value, int bytes = 4) {
  while (bytes-- > 0) to.push_back(static_cast<char>(value >> (8 * bytes)));
}

// Packs samples of up to 16 bits, the first into the highest bits. Those of over 8 take two bytes.
void PackBits(const uint8_t* samples, size_t count, int bits, uint8_t* packed);

// Reverses the bytes of each sample.
void SwapBytes(uint8_t* samples, size_t bytes, int sample_bytes);

}  // namespace hingerot::files
