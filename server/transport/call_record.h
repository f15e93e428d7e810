// What a server tells those who watch it.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace hingerot::server {

// One finished call.
struct CallRecord {
  std::string_view method;  // Such as "Rotate". Lives as long as the program.
  std::string peer;
  std::string caller;  // Empty unless a token or a certificate names one.
  // The caller's text, from the headers x-request-id and traceparent.
  std::string request_id;
  std::string traceparent;
  absl::Status status;  // Its message may quote the caller's text.
  double seconds = 0;
  uint64_t request_bytes = 0;
  uint64_t response_bytes = 0;  // Before compression.
  uint64_t frames = 0;
};

using CallObserver = std::function<void(const CallRecord&)>;

// Files that were read again.
struct Reloaded {
  std::string_view what;  // "certificates" or "tokens".
  absl::Status status;    // If not OK, why the old ones stay in force.
};

// What the calls of one method have moved, running ones included.
struct Traffic {
  std::string_view method;
  uint64_t request_bytes = 0;
  uint64_t response_bytes = 0;  // Before compression.
  uint64_t frames = 0;
};

// A server at one moment. Traffic and the cache's counts run from its start.
struct ServerStats {
  uint32_t open_streams = 0;
  uint64_t call_memory_bytes = 0;
  uint64_t cache_bytes = 0;
  uint64_t cache_hits = 0;
  uint64_t cache_misses = 0;
  uint64_t cache_evictions = 0;
  std::vector<Traffic> traffic = {};
  std::optional<std::chrono::sys_seconds> certificate_expiry = {};  // Empty without TLS.
};

}  // namespace hingerot::server
