// Handlers block, so each connection has a thread, and its calls run on that thread.
#include "server/web/port.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <csignal>
#include <list>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"
#include "server/transport/address.h"
#include "server/transport/runtime.h"
#include "server/web/call.h"
#include "server/web/policy.h"
#include "server/web/site.h"
#include "server/web/tls.h"

namespace hingerot::server {
namespace web {
namespace {

// The rest after a failure to accept, which means that descriptors or memory have run out.
constexpr std::chrono::milliseconds kAcceptPause{50};

void SetOption(int descriptor, int level, int name, int value) {
  setsockopt(descriptor, level, name, &value, sizeof(value));
}

class Port final : public WebPort {
 public:
  Port(Runtime& runtime, const WebOptions& options, Policy policy)
      : runtime_(runtime), options_(options), policy_(std::move(policy)) {}

  ~Port() override {
    Close(Clock::now());
    if (last_to_leave_.joinable()) last_to_leave_.join();
    if (listener_ >= 0) close(listener_);
  }

  absl::Status Start(const ListenAddress& address) {
    HINGEROT_RETURN_IF_ERROR(RefreshTls());
    if (!Bind(address)) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ", options_.listen, ": ",
                                                 std::generic_category().message(errno)));
    }
    acceptor_ = std::thread([this] { Accept(); });
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void StopAccepting() override {
    {
      const std::lock_guard lock(mutex_);
      if (std::exchange(stopping_, true)) return;
      for (Client& client : clients_) {
        if (client.idle_since != kInCall) client.socket.Interrupt();
      }
    }
    shutdown(listener_, SHUT_RDWR);
    if (acceptor_.joinable()) acceptor_.join();
  }

  void Close(Clock::time_point deadline) override {
    StopAccepting();
    std::unique_lock lock(mutex_);
    const auto all_gone = [this] { return clients_.empty(); };
    client_left_.wait_until(lock, deadline, all_gone);
    for (Client& client : clients_) client.socket.Abort();
    client_left_.wait(lock, all_gone);
  }

 private:
  static constexpr Clock::time_point kInCall = Clock::time_point::max();

  struct Client {
    explicit Client(int descriptor) : socket(descriptor) {}

    Socket socket;
    std::thread thread;
    Clock::time_point idle_since = Clock::now();
  };

  // Leaves the cause of a failure in errno.
  bool Bind(const ListenAddress& address) {
    const std::string& host = address.numeric_host;
    const std::string name = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
    addrinfo hints{};
    hints.ai_flags = AI_NUMERICHOST;
    addrinfo* found = nullptr;
    if (getaddrinfo(name.c_str(), absl::StrCat(address.port).c_str(), &hints, &found)) return false;
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
    listener_ = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener_ < 0) return false;
    SetOption(listener_, SOL_SOCKET, SO_REUSEADDR, 1);
    if (found->ai_family == AF_INET6) SetOption(listener_, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    // Connections inherit these. The probes find a client that vanished during a long computation.
    SetOption(listener_, IPPROTO_TCP, TCP_NODELAY, 1);
    SetOption(listener_, SOL_SOCKET, SO_KEEPALIVE, 1);
    SetOption(listener_, IPPROTO_TCP, TCP_KEEPIDLE, 60);
    SetOption(listener_, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    sockaddr_in6 bound{};  // An IPv4 address has its port in the same place.
    socklen_t size = sizeof(bound);
    if (bind(listener_, found->ai_addr, found->ai_addrlen) != 0 ||
        listen(listener_, SOMAXCONN) != 0 ||
        getsockname(listener_, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
      return false;
    }
    port_ = ntohs(bound.sin6_port);
    return true;
  }

  // Follows reloaded files. After a failure the last good settings stay.
  absl::Status RefreshTls() {
    const std::shared_ptr<const TlsFiles> files = runtime_.secrets.tls();
    if (std::exchange(tls_files_, files) == files) return absl::OkStatus();
    HINGEROT_ASSIGN_OR_RETURN(tls_, MakeTlsContext(*files));
    return absl::OkStatus();
  }

  void Accept() {
    // OpenSSL's writes can raise SIGPIPE. The threads that start here inherit this mask.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    while (true) {
      const int descriptor = accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
      const bool exhausted = descriptor < 0 && (errno == EMFILE || errno == ENFILE);
      RefreshTls().IgnoreError();
      std::unique_lock lock(mutex_);
      if (descriptor >= 0) {
        const bool room = clients_.size() < options_.connections || CloseLongestIdle(lock);
        if (room && !stopping_) {
          Admit(descriptor);
        } else {
          close(descriptor);
        }
      } else if (stopping_) {
        return;
      } else if (!exhausted || !CloseLongestIdle(lock)) {
        client_left_.wait_for(lock, kAcceptPause);
      }
    }
  }

  // So connections that only wait cannot keep others out. False if every one is in a call.
  bool CloseLongestIdle(std::unique_lock<std::mutex>& lock) {
    const auto idlest = std::ranges::min_element(clients_, {}, &Client::idle_since);
    if (idlest == clients_.end() || idlest->idle_since == kInCall) return false;
    idlest->socket.Abort();
    client_left_.wait(lock, [this, before = clients_.size()] { return clients_.size() < before; });
    return true;
  }

  // Requires: mutex_ is held.
  void Admit(int descriptor) {
    const auto client = clients_.emplace(clients_.end(), descriptor);
    try {
      client->thread = std::thread([this, client, tls = tls_] {
        try {
          Converse(*client, tls.get());
        } catch (const std::exception&) {
          // Memory ran out, which costs this connection alone.
        }
        Leave(client);
      });
    } catch (const std::system_error&) {
      clients_.erase(client);
    }
  }

  // Each thread joins the one that left before it, and the destructor joins the last.
  void Leave(std::list<Client>::iterator client) {
    std::unique_lock lock(mutex_);
    std::thread previous = std::exchange(last_to_leave_, std::move(client->thread));
    clients_.erase(client);
    client_left_.notify_all();
    lock.unlock();
    if (previous.joinable()) previous.join();
  }

  void SetIdleSince(Client& client, Clock::time_point time) {
    const std::lock_guard lock(mutex_);
    client.idle_since = time;
    if (stopping_) client.socket.Interrupt();
  }

  void Converse(Client& client, SSL_CTX* tls) {
    const std::chrono::seconds patience(options_.idle_seconds);
    if (tls != nullptr && !client.socket.StartTls(*tls, Clock::now() + patience)) return;
    HttpStream http(client.socket, patience);
    while (const std::optional<Request> request = http.ReadHead()) {
      SetIdleSince(client, kInCall);
      Answer(*request, http);
      SetIdleSince(client, Clock::now());
      if (!http.Finish()) return;
    }
  }

  void Answer(const Request& request, HttpStream& http) const {
    if (const auto refusal = policy_.Refuse(request)) return http.Respond(*refusal);
    if (request.method == "OPTIONS") return http.Respond(policy_.Preflight(request));
    if (request.method == "GET" || request.method == "HEAD") {
      return http.Respond(Page(request.path, options_.picture.get()));
    }
    Headers headers = policy_.CorsHeaders(request);
    const bool post = request.method == "POST";
    const std::optional<Encoding> encoding = EncodingOf(request.Header("content-type"));
    if (post && encoding) return ServeWebCall(runtime_, http, request, *encoding, headers);
    Response refusal = Refusal(post ? 415 : 405,
                               "a call is a POST of application/grpc-web+proto or of "
                               "application/grpc-web-text+proto");
    headers.emplace_back("allow", "GET, HEAD, OPTIONS, POST");
    refusal.headers.insert(refusal.headers.end(), headers.begin(), headers.end());
    http.Respond(refusal);
  }

  Runtime& runtime_;
  const WebOptions options_;
  const Policy policy_;
  int listener_ = -1;
  int port_ = 0;
  std::thread acceptor_;
  // These two are the acceptor's. Null without TLS.
  std::shared_ptr<const TlsFiles> tls_files_;
  std::shared_ptr<SSL_CTX> tls_;

  std::mutex mutex_;  // Guards all below, but not the use of a socket by its own thread.
  std::condition_variable client_left_;
  std::list<Client> clients_;
  std::thread last_to_leave_;
  bool stopping_ = false;
};

}  // namespace
}  // namespace web

absl::StatusOr<std::unique_ptr<WebPort>> WebPort::Listen(Runtime& runtime,
                                                         const WebOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const ListenAddress address, ProbeListenAddress(options.listen));
  web::Policy policy(options.origins, address, /*tls=*/runtime.secrets.tls() != nullptr);
  auto port = std::make_unique<web::Port>(runtime, options, std::move(policy));
  HINGEROT_RETURN_IF_ERROR(port->Start(address));
  return port;
}

}  // namespace hingerot::server
