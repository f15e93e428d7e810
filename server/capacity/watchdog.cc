#include "server/capacity/watchdog.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"

namespace hingerot::server {
namespace {

// Loopback delivers about 20 MB in this time, which is how far uploads can overshoot.
constexpr std::chrono::milliseconds kTick{10};
// A request that has been arriving for less is small, at least so far.
constexpr std::chrono::milliseconds kLargeUpload{30};
constexpr std::chrono::seconds kIdleAfter{1};
// A call that is cut while it writes has nothing left to compute, so it goes far sooner.
constexpr std::chrono::seconds kLongestExit{1};

absl::Status Stalled(Watchdog::Phase phase, std::chrono::duration<double> stall) {
  const char* what = phase == Watchdog::Phase::kWriting ? "the client read nothing for "
                                                        : "the request did not arrive in ";
  return Blame(absl::DeadlineExceededError(
                   absl::StrCat(what, stall.count(), " s, the server's limit for a stall")),
               {reasons::kStalled});
}

}  // namespace

Watchdog::Watch::Watch(Watchdog& watchdog, std::function<void()> cut)
    : watchdog_(watchdog), cut_(std::move(cut)) {
  const std::lock_guard lock(watchdog_.mutex_);
  place_ = watchdog_.watches_.insert(watchdog_.watches_.end(), this);
  if (!watchdog_.closed_.ok()) Cut(watchdog_.closed_);
  if (std::exchange(watchdog_.resting_, false)) watchdog_.woken_.notify_one();
}

Watchdog::Watch::~Watch() {
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.watches_.erase(place_);
  watchdog_.last_call_end_ = Clock::now();
  if (watchdog_.watches_.empty() || was_cut_) watchdog_.left_.notify_all();
}

void Watchdog::Watch::Enter(Phase phase, Clock::duration leeway) {
  since_ = Clock::now();
  leeway_ = leeway;
  phase_ = phase;
}

// Runs under the watchdog's lock, which keeps the call alive.
void Watchdog::Watch::Cut(const absl::Status& why) {
  if (was_cut_) return;
  verdict_ = why;
  was_cut_ = true;
  cut_();
}

Watchdog::~Watchdog() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  woken_.notify_one();
  thread_.join();
}

void Watchdog::Enforce(Rules rules) {
  const std::lock_guard lock(mutex_);
  stall_ = rules.stall;
  thread_ = std::thread([this, rules = std::move(rules)] { Run(rules); });
}

bool Watchdog::MakeRoom(const std::string& caller) {
  std::unique_lock lock(mutex_);
  if (!thread_.joinable()) return false;
  Watch* quietest = nullptr;
  Clock::time_point quiet_since = Clock::now() - stall_;
  for (Watch* watch : watches_) {
    if (watch->phase_ != Phase::kWriting || watch->was_cut_) continue;
    const Clock::time_point since = watch->since_;
    if (since < quiet_since && (caller.empty() || watch->caller_ == caller)) {
      quietest = watch;
      quiet_since = since;
    }
  }
  if (quietest == nullptr) return false;
  quietest->Cut(Stalled(Phase::kWriting, stall_));
  // A new call may have taken its address.
  const auto is_it = [&](const Watch* watch) { return watch == quietest && watch->was_cut_; };
  return left_.wait_for(lock, kLongestExit, [&] { return std::ranges::none_of(watches_, is_it); });
}

void Watchdog::CutAll(const absl::Status& why) {
  const std::lock_guard lock(mutex_);
  closed_ = why;
  for (Watch* watch : watches_) watch->Cut(why);
}

bool Watchdog::BusySince(Clock::time_point time) {
  const std::lock_guard lock(mutex_);
  return !watches_.empty() || last_call_end_ >= time;
}

bool Watchdog::WaitUntilIdle(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  return left_.wait_until(lock, deadline, [&] { return watches_.empty(); });
}

void Watchdog::Run(const Rules& rules) {
  size_t short_ticks = 0;
  std::unique_lock lock(mutex_);
  while (!woken_.wait_for(lock, kTick, [&] { return stopping_; })) {
    if (watches_.empty() && Clock::now() - last_call_end_ > kIdleAfter) {
      resting_ = true;
      lock.unlock();
      rules.on_idle();
      lock.lock();
      woken_.wait(lock, [&] { return stopping_ || !resting_; });
      continue;
    }
    lock.unlock();
    short_ticks = rules.memory_is_short() ? short_ticks + 1 : 0;
    lock.lock();
    // The longer memory stays short the more go at once, so that many uploads cannot outrun this.
    CutOldestUploads(short_ticks);
    CutStalled(/*allow_leeway=*/short_ticks == 0);
  }
}

void Watchdog::CutStalled(bool allow_leeway) {
  const Clock::time_point cutoff = Clock::now() - stall_;
  for (Watch* watch : watches_) {
    const Phase phase = watch->phase_;
    if (phase == Phase::kComputing || watch->was_cut_) continue;
    const Clock::duration leeway = allow_leeway ? watch->leeway_.load() : Clock::duration();
    if (watch->since_.load() + leeway <= cutoff) watch->Cut(Stalled(phase, stall_));
  }
}

void Watchdog::CutOldestUploads(size_t count) {
  const Clock::time_point cutoff = Clock::now() - kLargeUpload;
  for (auto it = watches_.begin(); count > 0 && it != watches_.end(); ++it) {
    Watch& watch = **it;
    if (watch.phase_ != Phase::kUploading || watch.since_.load() > cutoff) continue;
    // One that is cut but has not yet gone is about to free its memory, so it counts.
    watch.Cut(Blame(absl::ResourceExhaustedError("not enough memory for the request: uploads and "
                                                 "running calls have reached the limit for "
                                                 "all running calls; try again later"),
                    {reasons::kServerBusy}));
    --count;
  }
}

}  // namespace hingerot::server
