// What all the calls of one server share.
#pragma once

#include <atomic>
#include <optional>

#include "hingerot/core/thread_pool.h"
#include "server/capacity/admission.h"
#include "server/capacity/hinge_cache.h"
#include "server/capacity/limits.h"
#include "server/capacity/time_slices.h"
#include "server/capacity/watchdog.h"
#include "server/transport/call_record.h"
#include "server/transport/credentials.h"

namespace hingerot::v1 {
class GetInfoResponse;
}

namespace hingerot::server {

struct Runtime {
  Runtime(const Limits& server_limits, uint32_t threads);

  // Has the watchdog cut stalled calls, and uploads that take the process past its memory.
  void EnforceLimits();

  ServerStats Stats() const;
  void Describe(v1::GetInfoResponse& info) const;

  const Limits limits;
  ThreadPool pool;
  HingeCache cache;
  Admission admission;
  ComputeSlots slots;
  std::atomic<bool> draining = false;
  // These two are set before the first call.
  std::optional<Tokens> tokens;
  CallObserver on_call;
  Watchdog watchdog;  // Last, because its thread uses the rest.
};

// How calls end when the server does. Clients take UNAVAILABLE as leave to try another replica.
absl::Status ShuttingDownError();

}  // namespace hingerot::server
