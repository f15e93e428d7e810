#include "client/src/retrying_call.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/cancel_state.h"

namespace hingerot::client::internal {
namespace {

using Clock = std::chrono::system_clock;

// Every call is free of side effects, so a needless retry costs only time. A proxy whose replica
// dies resets the stream, which gRPC reports as INTERNAL, CANCELLED or UNKNOWN.
bool LooksLikeBrokenConnection(absl::StatusCode code) {
  using enum absl::StatusCode;
  return code == kUnavailable || code == kInternal || code == kCancelled || code == kUnknown ||
         code == kAborted;
}

Clock::duration Pause(const RetryPolicy& policy, int retries) {
  using Seconds = std::chrono::duration<double>;
  const double full = std::min(std::ldexp(Seconds(policy.first_backoff).count(), retries),
                               Seconds(policy.longest_backoff).count());
  // The callers of a replica that died should not all return at the same moment.
  std::random_device random;
  const double part = std::uniform_real_distribution<double>(0.7, 1)(random);
  return std::chrono::duration_cast<Clock::duration>(Seconds(full * part));
}

}  // namespace

RetryingCall::RetryingCall(std::shared_ptr<Transport> transport, const char* method,
                           Request request, const CallOptions& options)
    : transport_(std::move(transport)),
      method_(method),
      request_(std::move(request)),
      options_(options) {}

absl::StatusOr<const Pieces*> RetryingCall::Read() {
  while (true) {
    absl::Status status = attempt_ == nullptr ? Start() : absl::OkStatus();
    if (status.ok()) {
      if (const Pieces* message = attempt_->Read()) {
        ++messages_;
        return message;
      }
      status = std::exchange(attempt_, nullptr)->Finish();
      if (status.ok()) return nullptr;
    }
    if (status = BackOff(status); !status.ok()) return status;
  }
}

void RetryingCall::Checkpoint(int field, const std::string& position) {
  position_field_ = field;
  position_ = position;
  retries_ = 0;
}

void RetryingCall::Abandon() {
  attempt_.reset();
  request_.clear();
}

absl::Status RetryingCall::Start() {
  if (absl::Status status = CheckCancelledOrLate(); !status.ok()) return status;
  Request request = request_;
  if (position_field_ != 0) request.push_back(SerializeField(position_field_, position_));
  absl::StatusOr<std::unique_ptr<Attempt>> attempt = transport_->Start(method_, request, options_);
  if (!attempt.ok()) return attempt.status();
  attempt_ = *std::move(attempt);
  messages_ = 0;
  return absl::OkStatus();
}

absl::Status RetryingCall::BackOff(const absl::Status& failure) {
  if (absl::Status status = CheckCancelledOrLate(); !status.ok()) return status;
  const bool under_way = position_field_ != 0;
  // The replicas that take over a dead one's streams may be full for a moment. A deadline here is
  // not the caller's, but the server's for a reader that had paused.
  const bool temporary =
      under_way && (absl::IsResourceExhausted(failure) || absl::IsDeadlineExceeded(failure));
  if (!transport_->reached() || !(LooksLikeBrokenConnection(failure.code()) || temporary)) {
    return failure;
  }
  if (retries_ >= options_.retry.max_retries || (under_way && position_.empty())) {
    const std::string retries = retries_ > 0 ? absl::StrCat(" after ", retries_, " retries") : "";
    return {temporary ? failure.code() : absl::StatusCode::kUnavailable,
            absl::StrCat("gave up on ", transport_->name(), retries, ": ", failure.message())};
  }
  const Clock::time_point end = Clock::now() + Pause(options_.retry, retries_++);
  CancelState::SleepUntil(options_.canceller, std::min(end, options_.deadline.value_or(end)));
  return absl::OkStatus();
}

absl::Status RetryingCall::CheckCancelledOrLate() const {
  if (options_.canceller.cancelled()) return absl::CancelledError("the call was cancelled");
  if (options_.deadline && Clock::now() >= *options_.deadline) {
    return absl::DeadlineExceededError(
        absl::StrCat("the deadline passed before ", transport_->name(), " finished"));
  }
  return absl::OkStatus();
}

}  // namespace hingerot::client::internal
