// How to reach a server, and how to run one call.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace hingerot::client {

namespace internal {
class CancelState;
}

struct ConnectionOptions {
  // HOST:PORT, or any other gRPC target. Proxy variables such as http_proxy apply unless the
  // target is on this machine.
  std::string address = "127.0.0.1:50051";
  // How long a call waits for a server to accept the connection.
  std::chrono::milliseconds connect_timeout{2000};

  // Use TLS. Any of the four settings below implies it.
  bool tls = false;
  // PEM certificates to trust. Default: the system's.
  std::string tls_ca_file = {};
  // The PEM certificate chain and private key to present, for mutual TLS. Both or neither.
  std::string tls_cert_file = {};
  std::string tls_key_file = {};
  // The name that the server's certificate must carry. Default: the host of `address`.
  std::string tls_server_name = {};

  // A bearer token, or a file with one on its first line; not both. Without TLS it travels in the
  // clear.
  std::string token = {};
  std::string token_file = {};
};

// Whether an address plainly names this machine, as 127.0.0.1:50051 and localhost:80 do.
bool IsLocalAddress(const std::string& address);

// Cancels calls from any thread, though not from a signal handler. Copies share one flag, which
// stays set: calls that start later are cancelled too.
class Canceller {
 public:
  Canceller();
  // There are no moves, so that no Canceller is ever empty.
  Canceller(const Canceller&) = default;
  Canceller& operator=(const Canceller&) = default;

  void Cancel() const;
  bool cancelled() const;

 private:
  friend class internal::CancelState;
  std::shared_ptr<internal::CancelState> state_;
};

// What happens when a connection or a replica fails during a call, or a server ends a stream whose
// reader had paused. A stream continues after the last frame or hinge that it received; any other
// call starts again. A server that this client has never reached is not retried, beyond
// ConnectionOptions::connect_timeout.
struct RetryPolicy {
  // Retries in a row before giving up. A stream that makes progress starts the count afresh.
  int max_retries = 6;
  // The pause doubles from the first to the longest, and each is shortened by a random part.
  std::chrono::milliseconds first_backoff{100};
  std::chrono::milliseconds longest_backoff{2000};
};

// Who moves the pixels in Rotate and StreamFrames. The pictures are the same.
enum class Draw : uint8_t {
  kServer,
  // The server sends a formula of a few bytes for each frame. The pixels stay in this process, and
  // no limit on requests applies to them. It serves images in filled and shear mode, but not
  // states.
  kClient,
};

struct CallOptions {
  // When the whole call, retries included, fails with DEADLINE_EXCEEDED. Default: never.
  std::optional<std::chrono::system_clock::time_point> deadline = std::nullopt;
  Canceller canceller = {};
  RetryPolicy retry = {};
  // The largest picture, map or state that a response may make this process allocate.
  uint64_t max_buffer_bytes = uint64_t{4} << 30;
  Draw draw = Draw::kServer;
};

}  // namespace hingerot::client
