// The web port: the service over gRPC-Web, and the viewer.
#pragma once

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/web/options.h"

namespace hingerot::server {

struct Runtime;

// Thread-safe.
class WebPort {
 public:
  // Serves until destroyed, with the tokens, TLS and limits of `runtime`, which must outlive it.
  // Fails, naming the cause, on an address that is in use.
  static absl::StatusOr<std::unique_ptr<WebPort>> Listen(Runtime& runtime,
                                                         const WebOptions& options);

  // Closes at once.
  virtual ~WebPort() = default;

  virtual int port() const = 0;

  // Closes the port and its idle connections. The others close as their calls end.
  virtual void StopAccepting() = 0;

  // Gives the last responses until `deadline` to leave, and then closes every connection.
  virtual void Close(std::chrono::steady_clock::time_point deadline) = 0;
};

}  // namespace hingerot::server
