// HTTP/1 on one connection. Boost.Beast is slow to compile, so only http.cc includes it.
#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/web/message.h"
#include "server/web/socket.h"

namespace hingerot::server::web {

inline constexpr size_t kMaxHeadBytes = 32 << 10;

// For each request: ReadHead, any of the body, one response, and Finish. Responses are queued, and
// only Flush and Finish send them.
class HttpStream {
 public:
  // `patience` is how long ReadHead and Finish wait.
  HttpStream(Socket& socket, Clock::duration patience);
  ~HttpStream();

  Socket& socket() const { return socket_; }

  // None if the connection is over. A malformed or oversized head is answered here.
  std::optional<Request> ReadHead();

  // The next part of the body, valid until the next call; empty at its end. INVALID_ARGUMENT if it
  // is malformed, and CANCELLED if no more comes.
  absl::StatusOr<std::string_view> ReadBody(Clock::time_point deadline);

  void Respond(const Response& response);

  // A successful response whose length is not known beforehand.
  void BeginStream(const Headers& headers);
  void Append(std::string_view bytes);
  void EndStream();

  // Waits while the client is behind. False at the deadline or a hang-up, with the rest queued.
  bool Flush(Clock::time_point deadline) { return Send(deadline, Socket::OnHangUp::kFail); }

  // Sends the rest. True if the connection can take another request.
  bool Finish();

 private:
  struct Parser;

  // Gives the parser more, reading if need be. Errors are as for ReadBody.
  absl::Status Advance(Clock::time_point deadline);
  void QueueHead(int status, const Headers& headers, std::optional<size_t> length);
  bool Send(Clock::time_point deadline, Socket::OnHangUp on_hang_up);

  Socket& socket_;
  const Clock::duration patience_;
  std::unique_ptr<Parser> parser_;  // Of the current request.
  std::string input_;               // Read, and not yet parsed.
  std::string output_;
  bool keep_alive_ = false;
};

}  // namespace hingerot::server::web
