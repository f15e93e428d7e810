#include "server/transport/exchange.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message_lite.h>

#include <algorithm>
#include <array>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

using google::protobuf::MessageLite;
using google::protobuf::io::CodedOutputStream;
using Clock = std::chrono::steady_clock;
using Phase = Watchdog::Phase;

constexpr size_t kMaxResponseBytes = size_t{1} << 20;
// Of each header that is logged. A traceparent has 55.
constexpr size_t kMaxHeaderBytes = 200;
// Asking about cancellation costs a system call.
constexpr std::chrono::milliseconds kPollPeriod{1};

}  // namespace

SharedBytes Serialize(const MessageLite& message, std::span<const uint8_t> suffix) {
  const size_t size = message.ByteSizeLong() + suffix.size();
  const std::shared_ptr<uint8_t[]> bytes(new uint8_t[size]);
  std::copy(suffix.begin(), suffix.end(), message.SerializeWithCachedSizesToArray(bytes.get()));
  return {{bytes.get(), size}, bytes};
}

Exchange::Exchange(Runtime& runtime, std::string_view method, Connection& connection)
    : runtime_(runtime),
      connection_(connection),
      traffic_(runtime.traffic.at(method)),
      watch_(runtime.watchdog, [&connection] { connection.Cut(); }) {
  record_.method = method;
  if (!runtime.on_call) return;
  record_.peer = connection.Peer();
  record_.request_id = connection.Header("x-request-id").substr(0, kMaxHeaderBytes);
  record_.traceparent = connection.Header("traceparent").substr(0, kMaxHeaderBytes);
}

absl::Status Exchange::Authorize() {
  // A token comes first, since one proxy may show its certificate for many callers.
  absl::Status refusal;
  if (const auto tokens = runtime_.secrets.tokens()) {
    const absl::StatusOr<std::string> caller = tokens->Check(connection_.Header("authorization"));
    refusal = caller.status();
    record_.caller = caller.value_or("");
  }
  if (record_.caller.empty()) record_.caller = CallerOfCertificate(connection_.Certificate());
  watch_.SetCaller(record_.caller);
  return refusal;
}

absl::StatusOr<Upload> Exchange::Read() {
  // A call is not held if that would take half of its time.
  const Clock::duration hold = runtime_.hold_until.load() - Clock::now();
  if (hold > Clock::duration::zero() &&
      std::chrono::system_clock::now() + 2 * hold < connection_.Deadline()) {
    runtime_.has_held = true;
    std::this_thread::sleep_for(hold);
  }
  absl::StatusOr<Upload> upload = connection_.Read();
  watch_.Enter(Phase::kComputing);
  if (absl::IsCancelled(upload.status())) return WhyOver();
  if (upload.ok()) traffic_.request_bytes += record_.request_bytes = upload->size();
  return upload;
}

absl::Status Exchange::Write(std::span<const SharedBytes> pieces, uint64_t owned_bytes) {
  size_t bytes = 0;
  for (const SharedBytes& piece : pieces) bytes += piece.bytes.size();
  if (bytes > kMaxResponseBytes) {
    return absl::InternalError(absl::StrCat("a response of ", bytes, " bytes"));
  }
  watch_.Enter(Phase::kWriting, Leeway());
  const bool sent = connection_.Write(pieces);
  watch_.Enter(Phase::kComputing);
  if (!sent) {
    unsent_bytes_ = std::max<uint64_t>(bytes, owned_bytes);
    return WhyOver();
  }
  ++messages_;
  record_.response_bytes += bytes;
  traffic_.response_bytes += bytes;
  return absl::OkStatus();
}

// A client holds megabytes of messages, and may ask for more only when it has read half of them.
// Until then a steady reader looks like a stalled one, even in its answers to pings. So each
// message that it may hold earns it time: enough for one that reads four in each period of a stall.
Clock::duration Exchange::Leeway() const {
  constexpr uint64_t kLargestWindow = uint64_t{16} << 20;
  constexpr std::chrono::hours kLongest{24};
  if (messages_ == 0) return {};
  const auto held = static_cast<int64_t>(
      std::min(messages_, kLargestWindow / (record_.response_bytes / messages_ + 1)));
  const std::chrono::milliseconds stall = std::chrono::seconds(runtime_.limits.stall_seconds);
  return std::min<std::chrono::milliseconds>(stall * held / 8, kLongest);
}

void Exchange::CountFrames(uint64_t frames) {
  record_.frames += frames;
  traffic_.frames += frames;
}

absl::Status Exchange::WhyOver() const {
  HINGEROT_RETURN_IF_ERROR(watch_.verdict());
  // The client's timer fires first, by about the time that the headers took to get here.
  constexpr std::chrono::milliseconds kSlack{20};
  return connection_.Deadline() <= std::chrono::system_clock::now() + kSlack
             ? absl::DeadlineExceededError("the call's deadline passed")
             : absl::CancelledError("the client cancelled the call or went away");
}

void Exchange::Report(const absl::Status& status) {
  record_.status = status;
  record_.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
  if (runtime_.on_call) runtime_.on_call(record_);
}

RunningCall::RunningCall(Exchange& exchange, Admission::Ticket& ticket)
    : exchange_(exchange),
      ticket_(ticket),
      slicer_(exchange.runtime().slots, [&exchange] { return exchange.IsOver(); }),
      resources_{.pool = &exchange.runtime().pool,
                 .pages = &exchange.runtime().cache,
                 .cancelled = [this] { return Poll(); }},
      next_poll_(Clock::now() + kPollPeriod) {}

void RunningCall::CountFrames(uint64_t frames) {
  slicer_.Answered();
  exchange_.CountFrames(frames);
}

absl::Status RunningCall::Write(const MessageLite& response) {
  return Send(std::array{Serialize(response)});
}

absl::Status RunningCall::Write(const MessageLite& response, int field, SharedBytes tail) {
  if (tail.bytes.empty()) return Write(response);
  constexpr uint32_t kLengthDelimited = 2;
  uint8_t header[16];
  uint8_t* end = CodedOutputStream::WriteTagToArray(field << 3 | kLengthDelimited, header);
  end = CodedOutputStream::WriteVarint64ToArray(tail.bytes.size(), end);
  return Send(std::array{Serialize(response, {header, end}), std::move(tail)});
}

absl::Status RunningCall::Send(std::span<const SharedBytes> pieces) {
  slicer_.Pause();
  // A tail may be part of anything that the handler has reserved memory for.
  const uint64_t owned = pieces.size() > 1 ? ticket_.bytes() - Admission::kBytesPerCall : 0;
  HINGEROT_RETURN_IF_ERROR(exchange_.Write(pieces, owned));
  return slicer_.Continue() ? absl::OkStatus() : exchange_.WhyOver();
}

bool RunningCall::Poll() {
  if (!over_ && Clock::now() >= next_poll_) {
    over_ = exchange_.IsOver() || !slicer_.Continue();
    next_poll_ = Clock::now() + kPollPeriod;
  }
  return over_;
}

}  // namespace hingerot::server
