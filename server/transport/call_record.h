// What a server tells those who watch it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace hingerot::server {

// One finished call.
struct CallRecord {
  std::string_view method;  // Such as "Rotate". Lives as long as the program.
  std::string peer;
  absl::Status status;  // Its message may quote the caller's text.
  double seconds = 0;
  uint64_t request_bytes = 0;
  uint64_t response_bytes = 0;  // Before compression.
  uint64_t frames = 0;
};

using CallObserver = std::function<void(const CallRecord&)>;

// A server at one moment. The cache's counts run from its start.
struct ServerStats {
  uint32_t open_streams = 0;
  uint64_t call_memory_bytes = 0;
  uint64_t cache_bytes = 0;
  uint64_t cache_hits = 0;
  uint64_t cache_misses = 0;
  uint64_t cache_evictions = 0;
};

}  // namespace hingerot::server
