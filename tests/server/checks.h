// What the tests of the server's parts share.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <thread>

#include "absl/status/status.h"

namespace hingerot::server {

inline constexpr uint64_t kMiB = 1 << 20;

inline bool Never() { return false; }

// Waits, for far longer than any of these tests should need.
inline bool Eventually(const std::function<bool()>& condition) {
  for (int waits = 0; waits < 20000 && !condition(); ++waits) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return condition();
}

inline bool Says(const absl::Status& status, const char* text) {
  return status.message().find(text) != absl::string_view::npos;
}

}  // namespace hingerot::server
