#include "client/files/base/bytes.h"

#include <algorithm>

namespace hingerot::files {

void PackBits(const uint8_t* samples, size_t count, int bits, uint8_t* packed) {
  uint32_t window = 0;
  int held = 0;
  for (size_t i = 0; i < count; ++i) {
    window = window << bits | (bits > 8 ? Load<uint16_t>(samples + 2 * i) : samples[i]);
    for (held += bits; held >= 8; held -= 8) *packed++ = window >> (held - 8);
  }
  if (held > 0) *packed = window << (8 - held);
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
