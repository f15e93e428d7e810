// Ends calls from outside: when they stall, when uploads fill the memory, and at shutdown.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

#include "absl/status/status.h"

namespace hingerot::server {

// Knows every running call. Thread-safe.
class Watchdog {
 public:
  using Clock = std::chrono::steady_clock;

  enum class Phase { kUploading, kComputing, kWriting };

  // The functions run on the watchdog's thread.
  struct Rules {
    // The longest that an upload, or one write, may take without leeway.
    std::chrono::milliseconds stall;
    // Asked every few milliseconds while calls run. Each time that it is true, the call that is
    // furthest into its leeway loses the rest.
    std::function<bool()> crowded;
    // Asked as often. gRPC tells a request's size only once it holds all of it, so uploads cannot
    // be counted beforehand. Instead, while this is true, they are cut, starting with the oldest as
    // the likeliest to be large.
    std::function<bool()> memory_is_short;
    // Run once each time the server has been idle for a second.
    std::function<void()> on_idle;
  };

  // Keeps one call in sight for as long as it lives. A call starts in kUploading.
  class Watch {
   public:
    // `cut` makes the call's reads and writes fail. It runs at most once, on any thread.
    Watch(Watchdog& watchdog, std::function<void()> cut);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

    // `leeway` is time beyond the limit for a stall, in which the client may be making progress
    // that cannot be seen.
    void Enter(Phase phase, Clock::duration leeway = {});

    // Why the call was cut; OK if it was not. Takes no lock.
    absl::Status verdict() const { return was_cut_ ? verdict_ : absl::OkStatus(); }

   private:
    friend class Watchdog;
    void Cut(const absl::Status& why);

    Watchdog& watchdog_;
    const std::function<void()> cut_;
    std::list<Watch*>::iterator place_;
    // Written in this order and read in the other, so a phase never looks older than it is.
    std::atomic<Clock::time_point> since_ = Clock::now();
    std::atomic<Clock::duration> leeway_ = Clock::duration();
    std::atomic<Phase> phase_ = Phase::kUploading;
    absl::Status verdict_;
    std::atomic<bool> was_cut_ = false;
  };

  Watchdog() = default;
  // Requires: no Watch is left.
  ~Watchdog();

  // Starts the thread that applies `rules`. Without it only CutAll cuts. Call it at most once.
  void Enforce(Rules rules);

  // Cuts the running calls, and each later one as it starts.
  void CutAll(const absl::Status& why);

  // Whether a call has been running at any time since `time`.
  bool BusySince(Clock::time_point time);

  // False if calls are still running at `deadline`.
  bool WaitUntilIdle(Clock::time_point deadline);

 private:
  void Run(const Rules& rules);
  void CutStalled(std::chrono::milliseconds stall, bool crowded);
  void CutOldestUploads(size_t count);

  std::mutex mutex_;
  std::condition_variable woken_;  // By the first call after a rest, or to stop.
  std::condition_variable idle_;
  std::list<Watch*> watches_;  // Oldest first.
  Clock::time_point last_call_end_;
  absl::Status closed_;  // What CutAll was given.
  bool resting_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace hingerot::server
