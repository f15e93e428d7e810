// Counts the work of a search's threads, for its progress, its limit and its cancellation.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <thread>

#include "absl/status/status.h"
#include "hingerot/core/align.h"

namespace hingerot::align {

// The unit of work is the scoring of one rotation. Only Proceed is for other threads than the one
// that made the monitor.
class Monitor {
 public:
  // Work past `limit` fails with `refusal`.
  Monitor(double limit, absl::Status refusal, const AlignOptions& options,
          const Resources& resources);

  // Says that about so much work is in sight.
  void Expect(double work);
  // The same, where more will follow. From then on, the progress always leaves room for more.
  void ExpectAtLeast(double work);

  // The refusal, if so much more work would pass the limit.
  absl::Status Afford(double work) const;

  // Adds work that is done. False if the search must end.
  bool Proceed(uint64_t work);

  // As ParallelFor. A task must return soon after Proceed says false.
  absl::Status Share(int64_t count, const std::function<void(int64_t)>& task);

 private:
  double done() const { return static_cast<double>(done_.load(std::memory_order_relaxed)); }
  double spent() const { return done() - done_before_; }
  double Fraction() const;
  void Poll();

  const double limit_;
  const absl::Status refusal_;
  const AlignOptions& options_;
  const Resources& resources_;
  const std::thread::id caller_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<uint64_t> done_ = 0;
  std::atomic<bool> cancelled_ = false;
  // What Expect was last told, and how things stood then.
  double expected_ = 1;
  double done_before_ = 0;
  double fraction_before_ = 0;
  double reserve_ = 0;  // Stands for the work that is not yet in sight.
};

}  // namespace hingerot::align
