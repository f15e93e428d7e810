// Work done in parallel, whose results are used in order.
#pragma once

#include <deque>
#include <functional>
#include <future>
#include <utility>

#include "absl/status/statusor.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::files {

// Holds at most `threads` jobs. With one thread, jobs run on the caller's, as `consume` always
// does. Destruction waits for the jobs that are running, so declare it after what they use.
template <typename Result>
class Pipeline {
 public:
  using Job = std::function<absl::StatusOr<Result>()>;

  Pipeline(int threads, std::function<absl::Status(Result)> consume)
      : threads_(threads), consume_(std::move(consume)) {}

  // May return the error of an earlier job.
  absl::Status Add(Job job) {
    if (threads_ <= 1) return Consume(job());
    if (std::ssize(running_) >= threads_) HINGEROT_RETURN_IF_ERROR(ConsumeOldest());
    running_.push_back(std::async(std::launch::async, std::move(job)));
    return absl::OkStatus();
  }

  absl::Status Finish() {
    while (!running_.empty()) HINGEROT_RETURN_IF_ERROR(ConsumeOldest());
    return absl::OkStatus();
  }

 private:
  absl::Status Consume(absl::StatusOr<Result> result) {
    return result.ok() ? consume_(*std::move(result)) : result.status();
  }

  absl::Status ConsumeOldest() {
    absl::StatusOr<Result> result = running_.front().get();
    running_.pop_front();
    return Consume(std::move(result));
  }

  int threads_;
  std::function<absl::Status(Result)> consume_;
  std::deque<std::future<absl::StatusOr<Result>>> running_;
};

}  // namespace hingerot::files
