#include "server/capacity/time_slices.h"

#include <algorithm>
#include <condition_variable>
#include <ctime>
#include <utility>

namespace hingerot::server {
namespace {

using std::chrono::nanoseconds;
using std::chrono::steady_clock;

constexpr std::chrono::milliseconds kGiveUpPeriod{50};

nanoseconds ThreadProcessorTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec);
}

}  // namespace

struct ComputeSlots::Waiter {
  std::condition_variable wake;
  bool granted = false;
};

bool ComputeSlots::Acquire(nanoseconds handicap, const std::function<bool()>& give_up) {
  std::unique_lock lock(mutex_);
  if (free_ > 0) {
    --free_;
    return true;
  }
  Waiter waiter;
  const auto place = waiters_.emplace(steady_clock::now() + handicap, &waiter);
  while (!waiter.wake.wait_for(lock, kGiveUpPeriod, [&] { return waiter.granted; })) {
    lock.unlock();
    const bool leaving = give_up();
    lock.lock();
    if (leaving && !waiter.granted) {
      waiters_.erase(place);
      return false;
    }
  }
  return true;
}

void ComputeSlots::Release() {
  const std::lock_guard lock(mutex_);
  if (waiters_.empty()) {
    ++free_;
    return;
  }
  Waiter* next = waiters_.extract(waiters_.begin()).mapped();
  next->granted = true;
  next->wake.notify_one();
}

size_t ComputeSlots::waiting() const {
  const std::lock_guard lock(mutex_);
  return waiters_.size();
}

TimeSlicer::TimeSlicer(ComputeSlots& slots, std::function<bool()> give_up)
    : slots_(slots), give_up_(std::move(give_up)), start_(ThreadProcessorTime()) {}

bool TimeSlicer::Continue() {
  if (holding_ && steady_clock::now() < slice_end_) return true;
  const nanoseconds used = ThreadProcessorTime() - start_;
  if (used < free_time_) return true;
  Pause();
  holding_ = slots_.Acquire(std::min<nanoseconds>(used, kMaxHandicap), give_up_);
  slice_end_ = steady_clock::now() + kSlice;
  return holding_;
}

void TimeSlicer::Pause() {
  if (std::exchange(holding_, false)) slots_.Release();
}

}  // namespace hingerot::server
