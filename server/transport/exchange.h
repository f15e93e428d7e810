// The two sides of a call that is being served: towards its client, and towards its handler.
#pragma once

#include <chrono>
#include <span>
#include <string>
#include <string_view>

#include "server/rpc/call.h"
#include "server/transport/connection.h"
#include "server/transport/runtime.h"

namespace hingerot::server {

// `message`, followed by `suffix`.
SharedBytes Serialize(const google::protobuf::MessageLite& message,
                      std::span<const uint8_t> suffix = {});

// A connection under the watchdog's eye, with its traffic counted.
class Exchange {
 public:
  Exchange(Runtime& runtime, std::string_view method, Connection& connection);

  Runtime& runtime() const { return runtime_; }

  // Checks the token, and learns who is calling.
  absl::Status Authorize();
  const std::string& caller() const { return record_.caller; }

  absl::StatusOr<Upload> Read();
  void Compress() { connection_.Compress(); }
  // The owners of the pieces hold at most `owned_bytes`.
  absl::Status Write(std::span<const SharedBytes> pieces, uint64_t owned_bytes = 0);
  void CountFrames(uint64_t frames);

  bool IsOver() const { return !watch_.verdict().ok() || connection_.IsCancelled(); }
  absl::Status WhyOver() const;

  // Those of a Write that failed.
  uint64_t unsent_bytes() const { return unsent_bytes_; }

  // Tells the runtime's observer how the call ended.
  void Report(const absl::Status& status);

 private:
  std::chrono::steady_clock::duration Leeway() const;

  Runtime& runtime_;
  Connection& connection_;
  Runtime::Counters& traffic_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  CallRecord record_;
  uint64_t messages_ = 0;
  uint64_t unsent_bytes_ = 0;
  Watchdog::Watch watch_;
};

// An admitted call, as its handler sees it.
class RunningCall final : public Call {
 public:
  RunningCall(Exchange& exchange, Admission::Ticket& ticket);

  const Limits& limits() const override { return exchange_.runtime().limits; }
  const Resources& resources() const override { return resources_; }
  absl::Status Reserve(uint64_t bytes, std::string_view purpose) override {
    return ticket_.Reserve(bytes, purpose);
  }
  void Compress() override { exchange_.Compress(); }
  absl::Status Write(const google::protobuf::MessageLite& response) override;
  absl::Status Write(const google::protobuf::MessageLite& response, int field,
                     SharedBytes tail) override;
  void CountFrames(uint64_t frames) override;

 private:
  absl::Status Send(std::span<const SharedBytes> pieces);
  bool Poll();

  Exchange& exchange_;
  Admission::Ticket& ticket_;
  TimeSlicer slicer_;
  const Resources resources_;
  std::chrono::steady_clock::time_point next_poll_;
  bool over_ = false;
};

}  // namespace hingerot::server
