// What a long computation may borrow from its caller.
#pragma once

#include <functional>

#include "absl/status/status.h"

namespace hingerot {

class PageSource;
class ThreadPool;

// Every member is optional, and none changes a result. The pointers must outlive their use.
struct Resources {
  // Shares the work. Without it, the calling thread does everything.
  ThreadPool* pool = nullptr;
  // Supplies hinge pages. Without it, each is built when needed and then dropped.
  PageSource* pages = nullptr;
  // Polled every few milliseconds, from the calling thread only. Once it returns true the
  // computation ends early with CANCELLED, and its output is unspecified.
  std::function<bool()> cancelled = nullptr;

  // CANCELLED once `cancelled` says so.
  absl::Status Poll() const {
    return cancelled && cancelled() ? absl::CancelledError("cancelled") : absl::OkStatus();
  }
};

}  // namespace hingerot
