#include "server/web/socket.h"

#include <netdb.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <memory>

#include "absl/strings/str_cat.h"

namespace hingerot::server::web {
namespace {

// The events that came, or none at the deadline.
short Poll(int descriptor, short events, Clock::time_point deadline) {
  for (pollfd entry{descriptor, events, 0};;) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    const int ready = poll(&entry, 1, static_cast<int>(std::clamp<int64_t>(left, 0, INT_MAX)));
    if (ready > 0) return entry.revents;
    if (left <= 0 || (ready < 0 && errno != EINTR)) return 0;
  }
}

int IntSize(size_t size) { return static_cast<int>(std::min<size_t>(size, INT_MAX)); }

}  // namespace

Socket::~Socket() {
  SSL_free(tls_);
  close(descriptor_);
}

bool Socket::AwaitRetry(long result, short wanted, Clock::time_point deadline,
                        OnHangUp on_hang_up) {
  if (tls_ != nullptr) {
    const int error = SSL_get_error(tls_, static_cast<int>(result));
    ERR_clear_error();
    if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return false;
    wanted = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
  } else if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
    return false;
  }
  const short events = on_hang_up == OnHangUp::kFail ? wanted | POLLRDHUP : wanted;
  return Clock::now() < deadline && (Poll(descriptor_, events, deadline) & wanted) != 0;
}

bool Socket::StartTls(SSL_CTX& context, Clock::time_point deadline) {
  tls_ = SSL_new(&context);
  if (tls_ == nullptr || SSL_set_fd(tls_, descriptor_) != 1) return false;
  for (int result; (result = SSL_accept(tls_)) != 1;) {
    if (!AwaitRetry(result, POLLIN, deadline, OnHangUp::kFail)) return false;
  }
  return true;
}

size_t Socket::Read(std::span<char> buffer, Clock::time_point deadline) {
  while (Clock::now() < deadline) {
    const long result = tls_ != nullptr ? SSL_read(tls_, buffer.data(), IntSize(buffer.size()))
                                        : recv(descriptor_, buffer.data(), buffer.size(), 0);
    if (result > 0) return result;
    if (!AwaitRetry(result, POLLIN, deadline, OnHangUp::kFail)) break;
  }
  return 0;
}

size_t Socket::Write(std::string_view bytes, Clock::time_point deadline, OnHangUp on_hang_up) {
  size_t sent = 0;
  while (sent < bytes.size()) {
    const std::string_view rest = bytes.substr(sent);
    const long result = tls_ != nullptr ? SSL_write(tls_, rest.data(), IntSize(rest.size()))
                                        : send(descriptor_, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (result > 0) {
      sent += result;
    } else if (!AwaitRetry(result, POLLOUT, deadline, on_hang_up)) {
      break;
    }
  }
  return sent;
}

void Socket::Linger(Clock::time_point deadline) {
  if (tls_ != nullptr) SSL_shutdown(tls_);
  shutdown(descriptor_, SHUT_WR);
  char discarded[16 << 10];
  while (Clock::now() < deadline && Poll(descriptor_, POLLIN, deadline) != 0 &&
         recv(descriptor_, discarded, sizeof(discarded), 0) > 0) {
  }
}

bool Socket::HasHungUp() const { return Poll(descriptor_, POLLRDHUP, Clock::now()) != 0; }

void Socket::Interrupt() { shutdown(descriptor_, SHUT_RD); }

void Socket::Abort() { shutdown(descriptor_, SHUT_RDWR); }

std::string Socket::Peer() const {
  sockaddr_storage storage{};
  auto* const address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof(storage);
  char host[NI_MAXHOST];
  char port[NI_MAXSERV];
  if (getpeername(descriptor_, address, &size) != 0 ||
      getnameinfo(address, size, host, sizeof(host), port, sizeof(port),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return "unknown";
  }
  return storage.ss_family == AF_INET6 ? absl::StrCat("ipv6:[", host, "]:", port)
                                       : absl::StrCat("ipv4:", host, ":", port);
}

std::string Socket::Certificate() const {
  X509* const certificate = tls_ != nullptr ? SSL_get0_peer_certificate(tls_) : nullptr;
  if (certificate == nullptr) return "";
  const std::unique_ptr<BIO, int (*)(BIO*)> pem(BIO_new(BIO_s_mem()), BIO_free);
  if (pem == nullptr || PEM_write_bio_X509(pem.get(), certificate) != 1) throw std::bad_alloc();
  char* text = nullptr;
  const long size = BIO_get_mem_data(pem.get(), &text);
  return {text, static_cast<size_t>(size)};
}

}  // namespace hingerot::server::web
