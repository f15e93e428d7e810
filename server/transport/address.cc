#include "server/transport/address.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <functional>
#include <memory>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

std::string NumericHost(const addrinfo& entry) {
  char host[NI_MAXHOST] = "";
  getnameinfo(entry.ai_addr, entry.ai_addrlen, host, sizeof(host), nullptr, 0, NI_NUMERICHOST);
  return entry.ai_family == AF_INET6 ? absl::StrCat("[", host, "]") : host;
}

bool IsLoopback(const std::string& numeric_host) {
  return absl::StartsWith(numeric_host, "127.") || numeric_host == "[::1]" ||
         absl::StartsWith(numeric_host, "[::ffff:127.");
}

// 0, or the errno of the failure.
int TryToBind(const addrinfo& entry) {
  const int socket_fd = socket(entry.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (socket_fd < 0) return errno;
  const int on = 1;
  setsockopt(socket_fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  const int error = bind(socket_fd, entry.ai_addr, entry.ai_addrlen) == 0 ? 0 : errno;
  close(socket_fd);
  return error;
}

absl::StatusOr<ListenAddress> Resolve(const std::string& text,
                                      const std::function<void(const addrinfo&)>& visit) {
  const size_t colon = text.rfind(':');
  ListenAddress address{.host = text.substr(0, colon), .numeric_host = "", .loopback = true};
  const bool bracketed = absl::StartsWith(address.host, "[") && absl::EndsWith(address.host, "]");
  const std::string name = bracketed ? address.host.substr(1, colon - 2) : address.host;
  if (colon == std::string::npos || name.empty() || (!bracketed && absl::StrContains(name, ':')) ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port) || address.port < 0 ||
      address.port > 65535) {
    return absl::InvalidArgumentError(absl::StrCat(
        "cannot listen on '", text, "': expected HOST:PORT, such as 127.0.0.1:50051 or [::1]:0"));
  }

  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* entries = nullptr;
  const std::string port = absl::StrCat(address.port);
  if (const int error = getaddrinfo(name.c_str(), port.c_str(), &hints, &entries)) {
    return absl::NotFoundError(absl::StrCat("cannot listen on ", text, ": ", gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(entries, freeaddrinfo);
  for (const addrinfo* entry = entries; entry != nullptr; entry = entry->ai_next) {
    const std::string host = NumericHost(*entry);
    if (address.numeric_host.empty() || entry->ai_family == AF_INET) address.numeric_host = host;
    address.loopback = address.loopback && IsLoopback(host);
    visit(*entry);
  }
  return address;
}

}  // namespace

absl::StatusOr<ListenAddress> ResolveListenAddress(const std::string& text) {
  return Resolve(text, [](const addrinfo&) {});
}

absl::StatusOr<ListenAddress> ProbeListenAddress(const std::string& text) {
  // A port in use on any address is fatal. An address that this machine lacks, such as ::1 without
  // IPv6, is fatal only if no other works.
  bool bound = false;
  int failure = 0;
  HINGEROT_ASSIGN_OR_RETURN(ListenAddress address, Resolve(text, [&](const addrinfo& entry) {
                              const int error = TryToBind(entry);
                              bound = bound || error == 0;
                              if (error != 0 && failure != EADDRINUSE) failure = error;
                            }));
  if (bound && failure != EADDRINUSE) return address;
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", text, ": ", std::generic_category().message(failure)));
}

}  // namespace hingerot::server
