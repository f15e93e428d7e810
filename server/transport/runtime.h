// What all the calls of one server share.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <string_view>

#include "hingerot/core/thread_pool.h"
#include "server/capacity/admission.h"
#include "server/capacity/hinge_cache.h"
#include "server/capacity/limits.h"
#include "server/capacity/time_slices.h"
#include "server/capacity/watchdog.h"
#include "server/transport/call_record.h"
#include "server/transport/secrets.h"

namespace hingerot::v1 {
class GetInfoResponse;
}

namespace hingerot::server {

struct Runtime {
  struct Counters {
    std::atomic<uint64_t> request_bytes;
    std::atomic<uint64_t> response_bytes;
    std::atomic<uint64_t> frames;
  };

  Runtime(const Limits& server_limits, uint32_t threads);

  // Has the watchdog cut stalled calls, and uploads that take the process past its memory.
  void EnforceLimits();

  ServerStats Stats() const;
  void Describe(v1::GetInfoResponse& info) const;

  const Limits limits;
  ThreadPool pool;
  HingeCache cache;
  Admission admission;
  Admission inquiries;  // Of GetInfo alone, so that an operator can look at a server that is full.
  ComputeSlots slots;
  Secrets secrets;
  std::map<std::string_view, Counters> traffic;  // Has every method from the start.
  // Calls that arrive earlier wait for this time.
  std::atomic<std::chrono::steady_clock::time_point> hold_until;
  std::atomic<bool> has_held = false;  // Whether any has waited.
  CallObserver on_call;                // Set before the first call.
  Watchdog watchdog;                   // Last, because its thread uses the rest.
};

// How calls end when the server does. Clients take UNAVAILABLE as leave to try another replica.
absl::Status ShuttingDownError();

}  // namespace hingerot::server
