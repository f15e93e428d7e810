// Long calls share the processors in time slices, so that a short one finds them nearly free.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>

namespace hingerot::server {

// A few slots, handed to waiters in order of arrival time plus handicap. Thread-safe.
class ComputeSlots {
 public:
  explicit ComputeSlots(uint32_t count) : free_(count) {}

  // Waits for a slot. Returns false, without one, once `give_up` is true; it is asked about every
  // 50 ms, on this thread.
  bool Acquire(std::chrono::nanoseconds handicap, const std::function<bool()>& give_up);
  void Release();

  size_t waiting() const;

 private:
  struct Waiter;

  mutable std::mutex mutex_;
  uint32_t free_;  // 0 whenever anyone waits.
  std::multimap<std::chrono::steady_clock::time_point, Waiter*> waiters_;
};

// One call's use of the slots. Its first moments need none. After that its handicap is the
// processor time that it has had, up to a cap: younger calls go first, and none starves.
// Use it from the thread that made it.
class TimeSlicer {
 public:
  static constexpr std::chrono::milliseconds kFreeTime{10};
  static constexpr std::chrono::milliseconds kFreeTimeOnceAnswered{1};
  static constexpr std::chrono::milliseconds kSlice{4};
  static constexpr std::chrono::milliseconds kMaxHandicap{500};

  TimeSlicer(ComputeSlots& slots, std::function<bool()> give_up);
  TimeSlicer(const TimeSlicer&) = delete;
  TimeSlicer& operator=(const TimeSlicer&) = delete;
  ~TimeSlicer() { Pause(); }

  // Call it often while computing: it waits whenever others should run. False if it gave up.
  bool Continue();
  // Call it before blocking on anything else.
  void Pause();
  // Call it once a frame has gone. Later frames then make way for the first ones of other calls.
  void Answered() { free_time_ = kFreeTimeOnceAnswered; }

 private:
  ComputeSlots& slots_;
  const std::function<bool()> give_up_;
  const std::chrono::nanoseconds start_;  // On the thread's processor clock.
  std::chrono::steady_clock::time_point slice_end_;
  std::chrono::nanoseconds free_time_ = kFreeTime;
  bool holding_ = false;
};

}  // namespace hingerot::server
