// The flag behind a Canceller, and the ways in which a call waits on it.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "hingerot/client/options.h"

namespace hingerot::client::internal {

class CancelState {
 public:
  // Runs an action on cancellation, or at once if that has happened. The action never runs after
  // the destructor has returned.
  class Subscription {
   public:
    Subscription(const Canceller& canceller, std::function<void()> action);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription();

   private:
    std::shared_ptr<CancelState> state_;
    std::list<std::function<void()>>::iterator action_;
  };

  // Sleeps until `end` or cancellation.
  static void SleepUntil(const Canceller& canceller, std::chrono::system_clock::time_point end);

  void Cancel();
  bool cancelled() const { return cancelled_; }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> cancelled_ = false;
  std::list<std::function<void()>> actions_;
};

}  // namespace hingerot::client::internal
