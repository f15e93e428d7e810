// All that the library needs of gRPC: calls that send one message and receive any number. The
// rest of the library is free of gRPC, so tests and the fuzzer can put any bytes behind this.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/src/wire.h"
#include "hingerot/client/options.h"

namespace hingerot::client::internal {

// One attempt at a call. Destroying it before Finish() cancels it.
class Attempt {
 public:
  virtual ~Attempt() = default;

  // The next message, valid until the next Read(), or null when there are no more.
  virtual const Pieces* Read() = 0;
  // How the attempt ended. Call it once, after Read() has returned null.
  virtual absl::Status Finish() = 0;
};

// Thread-safe.
class Transport {
 public:
  virtual ~Transport() = default;

  // `method` is a path, such as /package.Service/Method, that outlives the attempt.
  virtual absl::StatusOr<std::unique_ptr<Attempt>> Start(const char* method, const Request& request,
                                                         const CallOptions& options) = 0;

  // Whether a connection has ever been made.
  virtual bool reached() const = 0;
  // The server, for messages: "the server at HOST:PORT".
  virtual std::string name() const = 0;
};

}  // namespace hingerot::client::internal
