// A call that outlasts broken connections.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/src/transport.h"
#include "client/src/wire.h"
#include "hingerot/client/options.h"

namespace hingerot::client::internal {

class RetryingCall {
 public:
  RetryingCall(std::shared_ptr<Transport> transport, const char* method, Request request,
               const CallOptions& options);

  // The next message, valid until the next Read(), or null at a successful end. After a failure
  // that is worth a retry, the messages come from a new attempt. Not to be called after null or
  // an error.
  absl::StatusOr<const Pieces*> Read();

  // Whether the latest message was the first of its attempt.
  bool first_of_attempt() const { return messages_ == 1; }

  // Notes that the caller has all it needs up to `position`, which later attempts send as field
  // number `field`. An empty position rules out retries, since they would repeat something.
  void Checkpoint(int field, const std::string& position);

  // Cancels the call and frees its request.
  void Abandon();

  const CallOptions& options() const { return options_; }

 private:
  absl::Status Start();
  // Returns OK after a pause if `failure` deserves a retry, and otherwise the error to report.
  absl::Status BackOff(const absl::Status& failure);
  absl::Status CheckCancelledOrLate() const;

  std::shared_ptr<Transport> transport_;
  const char* method_;
  Request request_;
  CallOptions options_;
  std::unique_ptr<Attempt> attempt_;
  uint64_t messages_ = 0;   // In this attempt.
  int retries_ = 0;         // Since the last checkpoint.
  int position_field_ = 0;  // 0 until the first checkpoint.
  std::string position_;
};

}  // namespace hingerot::client::internal
