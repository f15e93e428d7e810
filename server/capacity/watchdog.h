// Ends calls from outside: when they stall, when uploads fill the memory, and at shutdown.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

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
    // Asked every few milliseconds while calls run. gRPC tells a request's size only once it holds
    // all of it, so uploads cannot be counted beforehand. Instead, while this is true, they are
    // cut, starting with the oldest as the likeliest to be large, and no call has leeway.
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

    // Requires: the call has not started to write.
    void SetCaller(std::string caller) { caller_ = std::move(caller); }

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
    std::string caller_;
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

  // Cuts the call that is furthest into its leeway, among those of `caller` unless that is empty,
  // and waits for its Watch to go. False if there is no such call.
  bool MakeRoom(const std::string& caller);

  // Cuts the running calls, and each later one as it starts.
  void CutAll(const absl::Status& why);

  // Whether a call has been running at any time since `time`.
  bool BusySince(Clock::time_point time);

  // False if calls are still running at `deadline`.
  bool WaitUntilIdle(Clock::time_point deadline);

 private:
  void Run(const Rules& rules);
  void CutStalled(bool allow_leeway);
  void CutOldestUploads(size_t count);

  std::mutex mutex_;
  std::condition_variable woken_;  // By the first call after a rest, or to stop.
  std::condition_variable left_;   // By the last call, or by one that was cut.
  std::list<Watch*> watches_;      // Oldest first.
  Clock::time_point last_call_end_;
  std::chrono::milliseconds stall_{};
  absl::Status closed_;  // What CutAll was given.
  bool resting_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace hingerot::server
