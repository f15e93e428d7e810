// The limits that an operator can set.
#pragma once

#include <algorithm>
#include <cstdint>

namespace hingerot::server {

struct Limits {
  uint32_t map_radius = 4096;
  uint64_t request_bytes = uint64_t{512} << 20;
  uint32_t angle_characters = 1000;
  uint64_t cache_bytes = uint64_t{1} << 30;
  uint64_t call_memory_bytes = uint64_t{4} << 30;
  uint32_t streams = 256;
  uint32_t streams_per_caller = 0;  // 0: any caller may use them all.
  uint32_t stall_seconds = 300;
  uint64_t align_rotations = 5'000'000'000;
};

// The largest request that leaves room, in so much memory, to parse it and to draw it once.
constexpr uint64_t RequestBytesFor(uint64_t call_memory_bytes) { return call_memory_bytes / 3; }

// The default limits, with the cache held to 1/8 of `usable_bytes` and calls to 5/8.
constexpr Limits LimitsFor(uint64_t usable_bytes) {
  Limits limits;
  limits.cache_bytes = std::min(limits.cache_bytes, usable_bytes / 8);
  limits.call_memory_bytes = std::min(limits.call_memory_bytes, usable_bytes / 8 * 5);
  limits.request_bytes = std::min(limits.request_bytes, RequestBytesFor(limits.call_memory_bytes));
  return limits;
}

}  // namespace hingerot::server
