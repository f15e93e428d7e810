// Worker threads that many callers share.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/status.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// A child of fork() may go on using or destroy its parent's pool, which starts new workers there
// when it first needs them. A task or a poll for cancellation that forks must not return in the
// child.
class ThreadPool {
 public:
  // `threads` counts the caller of ParallelFor, so a pool of 1 starts no thread. Where the system
  // refuses some of them, the others do the work.
  explicit ThreadPool(int threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  // Requires: no ParallelFor is running on this pool.
  ~ThreadPool();

  int threads() const;

 private:
  friend absl::Status ParallelFor(const Resources&, int64_t, const std::function<void(int64_t)>&);
  class Workers;
  Workers& WorkersOfThisProcess();

  const int threads_;
  std::atomic<Workers*> workers_;  // Owned, unless they are a parent process's.
};

// Runs task(0) ... task(count - 1), on the calling thread and on whichever workers of
// resources.pool are idle, so it never waits behind another caller's work. Between its own tasks
// the calling thread polls resources.cancelled; once that is true no further task starts and the
// result is CANCELLED. Tasks must not throw. Any number of threads may call this at once.
absl::Status ParallelFor(const Resources& resources, int64_t count,
                         const std::function<void(int64_t)>& task);

}  // namespace hingerot
