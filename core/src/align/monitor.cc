#include "core/src/align/monitor.h"

#include <algorithm>
#include <utility>

#include "hingerot/core/thread_pool.h"

namespace hingerot::align {
namespace {

constexpr std::chrono::milliseconds kPollPeriod{2};
// The reserve, as a part of the work in sight.
constexpr double kReserve = 0.25;

}  // namespace

Monitor::Monitor(double limit, absl::Status refusal, const AlignOptions& options,
                 const Resources& resources)
    : limit_(limit), refusal_(std::move(refusal)), options_(options), resources_(resources) {}

void Monitor::Expect(double work) {
  fraction_before_ = Fraction();
  done_before_ = done();
  expected_ = std::max(work, 1.0);
}

void Monitor::ExpectAtLeast(double work) {
  Expect(work);
  reserve_ = std::max(reserve_, kReserve * work);
}

absl::Status Monitor::Afford(double work) const {
  return done() + work > limit_ ? refusal_ : absl::OkStatus();
}

bool Monitor::Proceed(uint64_t work) {
  if (work > 0) done_.fetch_add(work, std::memory_order_relaxed);
  if (std::this_thread::get_id() == caller_) Poll();
  return !cancelled_.load(std::memory_order_relaxed) && done() <= limit_;
}

absl::Status Monitor::Share(int64_t count, const std::function<void(int64_t)>& task) {
  const Resources sharing = {.pool = resources_.pool, .cancelled = [&] { return !Proceed(0); }};
  ParallelFor(sharing, count, task).IgnoreError();  // It fails only for the two causes below.
  return cancelled_ ? absl::CancelledError("the call was cancelled") : Afford(0);
}

// Whatever part of the bar is left stands for the work expected and the reserve. So the bar never
// falls, and with a reserve it never stops rising.
double Monitor::Fraction() const {
  const double work = spent();
  const double part = work / (std::max(work, expected_) + reserve_);
  return std::min(fraction_before_ + (1 - fraction_before_) * part, 1.0);
}

void Monitor::Poll() {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_poll_) return;
  next_poll_ = now + kPollPeriod;
  if (options_.work_left) {
    options_.work_left(static_cast<uint64_t>(std::max(expected_ - spent(), 0.0)));
  }
  if (options_.progress) options_.progress(Fraction());
  if (resources_.cancelled && resources_.cancelled()) cancelled_ = true;
}

}  // namespace hingerot::align
