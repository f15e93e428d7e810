#pragma once

#include <array>
#include <cstdint>

namespace hingerot::support {

// The bytes in a sample of the type with this number in hingerot.v1.SampleType, or 0 if none has
// it.
constexpr int32_t SampleBytes(uint32_t type) {
  constexpr std::array<int32_t, 12> kBytes = {1, 1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8};
  return type < kBytes.size() ? kBytes[type] : 0;
}

}  // namespace hingerot::support
