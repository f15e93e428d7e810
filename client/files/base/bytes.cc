#include "client/files/base/bytes.h"

#include <algorithm>

namespace hingerot::files {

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
