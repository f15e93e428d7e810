// What a protocol must offer for one call to be served over it. No gRPC or HTTP type appears here.
#pragma once

#include <chrono>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/rpc/call.h"
#include "server/transport/upload.h"

namespace hingerot::server {

// One call's way to its client. All but Cut are used from the thread that serves the call.
class Connection {
 public:
  virtual ~Connection() = default;

  // The first value of a request header, or empty. `name` is in lower case.
  virtual std::string Header(std::string_view name) const = 0;

  // The client's address, such as "ipv4:127.0.0.1:57134".
  virtual std::string Peer() const = 0;

  // The client's verified certificate as PEM, or empty.
  virtual std::string Certificate() const = 0;

  // When the client gives up; time_point::max() if it never does.
  virtual std::chrono::system_clock::time_point Deadline() const = 0;

  // Waits for the one request message. Called at most once, and not for a call that is refused at
  // its headers. CANCELLED once the call is cut or cancelled; other errors reach the client.
  virtual absl::StatusOr<Upload> Read() = 0;

  // Compresses later messages, if the protocol and the client can.
  virtual void Compress() {}

  // Sends the pieces as one message, waiting while the reader is behind. False once the call is cut
  // or cancelled. To use a piece after returning, keep its owner.
  virtual bool Write(std::span<const SharedBytes> pieces) = 0;

  // Whether the client has gone or its deadline has passed. Asked about once a millisecond.
  virtual bool IsCancelled() = 0;

  // Makes a waiting Read or Write, and every later one, fail promptly. It must not block. It runs
  // at most once, on any thread.
  virtual void Cut() = 0;
};

}  // namespace hingerot::server
