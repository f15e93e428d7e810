#include "server/web/call.h"

#include <atomic>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "hingerot/core/status_macros.h"
#include "server/transport/serve.h"
#include "server/web/gzip.h"

namespace hingerot::server::web {
namespace {

using std::chrono::system_clock;

class WebCall final : public Connection {
 public:
  WebCall(HttpStream& http, const Request& request, Encoding encoding, Headers headers,
          const Limits& limits)
      : http_(http),
        request_(request),
        decoder_(encoding, limits),
        encoding_(absl::StrContains(request.Header("accept"), "application/grpc-web-text")
                      ? Encoding::kText
                      : encoding),
        headers_(std::move(headers)),
        timeout_(ParseTimeout(request.Header("grpc-timeout"))),
        deadline_(timeout_ ? Clock::now() + *timeout_ : Clock::time_point::max()) {}

  std::string Header(std::string_view name) const override { return request_.Header(name); }
  std::string Peer() const override { return http_.socket().Peer(); }
  std::string Certificate() const override { return http_.socket().Certificate(); }

  system_clock::time_point Deadline() const override {
    if (!timeout_) return system_clock::time_point::max();
    return system_clock::now() +
           std::chrono::duration_cast<system_clock::duration>(deadline_ - Clock::now());
  }

  absl::StatusOr<Upload> Read() override {
    if (!timeout_ && !Header("grpc-timeout").empty()) {
      return absl::InvalidArgumentError("grpc-timeout is not a number and a unit, such as 250m");
    }
    while (!cut_) {
      HINGEROT_ASSIGN_OR_RETURN(const std::string_view part, http_.ReadBody(deadline_));
      if (part.empty()) return std::move(decoder_).Finish();
      HINGEROT_RETURN_IF_ERROR(decoder_.Add(part));
    }
    return absl::CancelledError();
  }

  void Compress() override {
    if (!absl::StrContains(Header("accept-encoding"), "gzip")) return;
    gzip_.emplace();
    headers_.emplace_back("content-encoding", "gzip");
  }

  bool Write(std::span<const SharedBytes> pieces) override {
    if (IsOver()) return false;
    Queue(MessageFrame(pieces, encoding_), /*last=*/false);
    return http_.Flush(deadline_);
  }

  bool IsCancelled() override { return IsOver() || http_.socket().HasHungUp(); }

  void Cut() override {
    cut_ = true;
    http_.socket().Interrupt();
  }

  // A message that was cut is still queued, so a client that reads on gets it and then the status.
  void End(const Ending& ending) {
    Queue(TrailerFrame(ending.status, ending.details, encoding_), /*last=*/true);
    http_.EndStream();
  }

 private:
  bool IsOver() const { return cut_ || Clock::now() >= deadline_; }

  void Queue(const std::string& frame, bool last) {
    if (!std::exchange(begun_, true)) {
      headers_.emplace_back("content-type", ContentType(encoding_));
      headers_.emplace_back("cache-control", "no-store");
      headers_.emplace_back("x-content-type-options", "nosniff");
      headers_.emplace_back("x-accel-buffering", "no");  // Or nginx would hold messages back.
      http_.BeginStream(headers_);
    }
    if (gzip_) return http_.Append(gzip_->Add(frame, last));
    http_.Append(frame);
  }

  HttpStream& http_;
  const Request& request_;
  RequestDecoder decoder_;
  const Encoding encoding_;  // Of the response.
  Headers headers_;
  const std::optional<std::chrono::nanoseconds> timeout_;
  const Clock::time_point deadline_;
  std::optional<Gzip> gzip_;
  bool begun_ = false;
  std::atomic<bool> cut_ = false;
};

}  // namespace

void ServeWebCall(Runtime& runtime, HttpStream& http, const Request& request, Encoding encoding,
                  Headers headers) {
  WebCall call(http, request, encoding, std::move(headers), runtime.limits);
  call.End(ServeCall(runtime, request.path, call));
}

}  // namespace hingerot::server::web
