// Not part of the interface. It is in a header so that the work for each frame can be inlined.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

namespace hingerot::client::internal {

static_assert(std::endian::native == std::endian::little, "packed arrays are read in place");

// Element `i` of a packed array, which need not be aligned.
template <typename T>
T Load(const void* array, size_t i) {
  T value;
  std::memcpy(&value, static_cast<const char*>(array) + i * sizeof(T), sizeof(T));
  return value;
}

// The frames of one message, as writes to a buffer. The decoder has checked every cell and end.
struct Batch {
  std::span<uint8_t> buffer;
  size_t cell_bytes = 0;
  const char* cells = nullptr;
  const char* values = nullptr;
  const char* ends = nullptr;
  uint64_t first_index = 0;
  uint32_t count = 0;    // Frames.
  uint32_t applied = 0;  // Frames already in the buffer.
  uint32_t written = 0;  // Writes already in the buffer.

  void ApplyFrame() { WriteUpTo(Load<uint32_t>(ends, applied++)); }

  void WriteUpTo(uint32_t end) {
    switch (cell_bytes) {
      case 1:
        return Write<1>(end);
      case 2:
        return Write<2>(end);
      case 3:
        return Write<3>(end);
      case 4:
        return Write<4>(end);
      case 8:
        return Write<8>(end);
      default:
        return Write<0>(end);
    }
  }

  // A size known at compile time makes each copy a plain store; 0 stands for any other.
  template <size_t kCellBytes>
  void Write(uint32_t end) {
    // Locals, because a store of bytes could otherwise change any member.
    const size_t size = kCellBytes != 0 ? kCellBytes : cell_bytes;
    uint8_t* const out = buffer.data();
    const char* const where = cells;
    const char* const what = values;
    for (size_t i = written; i < end; ++i) {
      std::memcpy(out + Load<uint32_t>(where, i) * size, what + i * size, size);
    }
    written = end;
  }
};

}  // namespace hingerot::client::internal
