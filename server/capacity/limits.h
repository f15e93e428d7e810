// The limits that an operator can set.
#pragma once

#include <cstdint>

namespace hingerot::server {

struct Limits {
  uint32_t map_radius = 4096;
  uint64_t request_bytes = uint64_t{512} << 20;
  uint32_t angle_characters = 1000;
  uint64_t cache_bytes = uint64_t{1} << 30;
  uint64_t call_memory_bytes = uint64_t{4} << 30;
  uint32_t streams = 256;
  uint32_t stall_seconds = 300;
  uint64_t align_rotations = 5'000'000'000;
};

}  // namespace hingerot::server
