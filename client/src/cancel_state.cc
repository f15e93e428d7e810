#include "client/src/cancel_state.h"

#include <utility>

namespace hingerot::client {

Canceller::Canceller() : state_(std::make_shared<internal::CancelState>()) {}
void Canceller::Cancel() const { state_->Cancel(); }
bool Canceller::cancelled() const { return state_->cancelled(); }

namespace internal {

CancelState::Subscription::Subscription(const Canceller& canceller, std::function<void()> action)
    : state_(canceller.state_) {
  const std::lock_guard lock(state_->mutex_);
  if (state_->cancelled_) action();
  action_ = state_->actions_.insert(state_->actions_.end(), std::move(action));
}

CancelState::Subscription::~Subscription() {
  const std::lock_guard lock(state_->mutex_);
  state_->actions_.erase(action_);
}

void CancelState::SleepUntil(const Canceller& canceller,
                             std::chrono::system_clock::time_point end) {
  CancelState& state = *canceller.state_;
  std::unique_lock lock(state.mutex_);
  state.changed_.wait_until(lock, end, [&] { return state.cancelled(); });
}

void CancelState::Cancel() {
  const std::lock_guard lock(mutex_);
  if (cancelled_.exchange(true)) return;
  for (const auto& action : actions_) action();
  changed_.notify_all();
}

}  // namespace internal
}  // namespace hingerot::client
