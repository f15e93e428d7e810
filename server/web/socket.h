// One accepted connection, with or without TLS, on which every wait has a deadline.
#pragma once

#include <openssl/types.h>

#include <chrono>
#include <span>
#include <string>
#include <string_view>

namespace hingerot::server::web {

using Clock = std::chrono::steady_clock;

// For one thread, which must block SIGPIPE. Any thread may call Interrupt and Abort.
class Socket {
 public:
  // What a write that has to wait does after Interrupt, or once the client has closed its side.
  enum class OnHangUp { kFail, kContinue };

  // Takes over `descriptor`, which must not block.
  explicit Socket(int descriptor) : descriptor_(descriptor) {}
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  // False if the handshake fails.
  bool StartTls(SSL_CTX& context, Clock::time_point deadline);

  // Waits for some bytes, and returns how many. 0 at the end, on failure and at the deadline.
  size_t Read(std::span<char> buffer, Clock::time_point deadline);

  // Returns how many of the bytes left. After too few, the next write must start with the rest.
  size_t Write(std::string_view bytes, Clock::time_point deadline, OnHangUp on_hang_up);

  // Ends the output, and discards input until the client closes too. Closing with input unread
  // would reset the connection, and the client could lose the last response.
  void Linger(Clock::time_point deadline);

  // Whether the client has closed its side, or Interrupt was called. It does not wait.
  bool HasHungUp() const;

  // Ends the input. Writing remains possible.
  void Interrupt();
  // Ends the output too.
  void Abort();

  // As gRPC writes it: "ipv4:127.0.0.1:57134".
  std::string Peer() const;
  // The client's verified certificate as PEM, or empty.
  std::string Certificate() const;

 private:
  // After a transfer that returned `result`, waits until another try makes sense, if it ever does.
  bool AwaitRetry(long result, short wanted, Clock::time_point deadline, OnHangUp on_hang_up);

  const int descriptor_;
  SSL* tls_ = nullptr;
};

}  // namespace hingerot::server::web
