#include "server/server.h"

#include <algorithm>
#include <mutex>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/support/machine.h"
#include "hingerot/core/status_macros.h"
#include "server/grpc/grpc_port.h"
#include "server/transport/address.h"
#include "server/transport/runtime.h"
#include "server/web/port.h"

namespace hingerot::server {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// How long a busy server keeps its port open at least, so that probes can see NOT_SERVING.
constexpr Clock::duration kDrainNotice = 5s;
// See HoldNextCalls. Even a client with no call under way reads its socket this often.
constexpr Clock::duration kLongestListen = 5s;
constexpr Clock::duration kHold = 500ms;
// How long the last messages and statuses get to reach their clients.
constexpr Clock::duration kFarewell = 1500ms;

class Service final : public Server {
 public:
  explicit Service(const ServerOptions& options)
      : runtime_(options.limits,
                 options.threads > 0 ? options.threads : support::UsableProcessors()) {
    runtime_.on_call = options.on_call;
  }

  ~Service() override { Shutdown(); }

  absl::Status Listen(const ServerOptions& options) {
    if (options.limits.streams_per_caller > 0 && options.token_file.empty() &&
        options.tls_client_ca_file.empty()) {
      return absl::InvalidArgumentError(
          "--max-streams-per-caller needs --token-file or --tls-client-ca, to tell callers apart");
    }
    HINGEROT_RETURN_IF_ERROR(
        runtime_.secrets.Load({options.tls_cert_file, options.tls_key_file,
                               options.tls_client_ca_file, options.token_file}));
    // An address in use is better reported before the tables are built.
    for (const std::string& address : {options.listen, options.web.listen}) {
      if (!address.empty()) HINGEROT_RETURN_IF_ERROR(ProbeListenAddress(address).status());
    }
    HINGEROT_RETURN_IF_ERROR(Preload(options.preload));
    HINGEROT_ASSIGN_OR_RETURN(grpc_, options.listen.empty()
                                         ? GrpcPort::InProcess(runtime_)
                                         : GrpcPort::Listen(runtime_, options.listen));
    if (!options.web.listen.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(web_, WebPort::Listen(runtime_, options.web));
    }
    runtime_.EnforceLimits();
    delay_ = std::chrono::seconds(options.shutdown_delay_seconds);
    grace_ = std::chrono::seconds(options.grace_seconds);
    farewell_ = kFarewell;
    return absl::OkStatus();
  }

  absl::Status StartInProcess(const ServerOptions& options) {
    HINGEROT_RETURN_IF_ERROR(Preload(options.preload));
    HINGEROT_ASSIGN_OR_RETURN(grpc_, GrpcPort::InProcess(runtime_));
    return absl::OkStatus();
  }

  int port() const override { return grpc_->port(); }
  int web_port() const override { return web_ ? web_->port() : 0; }
  std::shared_ptr<grpc::Channel> InProcessChannel() override { return grpc_->InProcessChannel(); }
  ServerStats Stats() const override { return runtime_.Stats(); }
  std::vector<Reloaded> Reload(bool forced) override { return runtime_.secrets.Reload(forced); }

  void Shutdown() override {
    std::call_once(shut_down_, [this] {
      if (grpc_) Drain();
    });
  }

 private:
  absl::Status Preload(const std::vector<Disk>& disks) {
    const absl::Status status = runtime_.cache.Preload(disks, {.pool = &runtime_.pool});
    if (status.ok()) return status;
    return absl::InvalidArgumentError(
        absl::StrCat("--preload does not fit --cache-memory: ", status.message()));
  }

  void Drain() {
    const Clock::time_point start = Clock::now();
    Watchdog& watchdog = runtime_.watchdog;
    grpc_->ReportNotServing();
    std::this_thread::sleep_until(start + delay_);
    watchdog.WaitUntilIdle(start + std::min(grace_ / 2, kDrainNotice));
    // The last quarter of the grace period is left for the calls that arrive until then.
    HoldNextCalls(std::min(Clock::now() + kLongestListen, start + delay_ + grace_ * 3 / 4));
    grpc_->StopAccepting();
    if (web_) web_->StopAccepting();
    watchdog.WaitUntilIdle(start + delay_ + grace_);
    const bool busy = RecentlyBusy();
    watchdog.CutAll(ShuttingDownError());
    const Clock::time_point end = Clock::now() + (busy ? farewell_ : 0s);
    grpc_->Close(end);
    if (web_) web_->Close(end);
  }

  bool RecentlyBusy() { return runtime_.watchdog.BusySince(Clock::now() - farewell_); }

  // gRPC cancels a call that starts before its client has read the GOAWAY, and some clients read
  // their socket only during a call. So this waits for a call, and holds it and those that follow
  // until just after it returns. Their clients are then listening, with no next call on its way.
  // It stops waiting at `end`, or once the server is quiet enough to close its connections with the
  // GOAWAY: clients send a call again by themselves if its connection had closed.
  void HoldNextCalls(Clock::time_point end) {
    const Clock::duration hold = std::min(grace_ / 8, kHold);
    while (Clock::now() < end && RecentlyBusy()) {
      runtime_.hold_until = Clock::now() + hold;
      std::this_thread::sleep_for(hold / 20);
      if (runtime_.has_held) {
        return std::this_thread::sleep_until(runtime_.hold_until.load() - hold / 5);
      }
    }
  }

  Runtime runtime_;
  std::unique_ptr<GrpcPort> grpc_;
  std::unique_ptr<WebPort> web_;  // May be null.
  // All are zero in process.
  Clock::duration delay_{};
  Clock::duration grace_{};
  Clock::duration farewell_{};
  std::once_flag shut_down_;
};

}  // namespace

Limits DefaultLimits() { return LimitsFor(support::UsableMemoryBytes()); }

absl::StatusOr<std::unique_ptr<Server>> Server::Listen(const ServerOptions& options) {
  auto server = std::make_unique<Service>(options);
  HINGEROT_RETURN_IF_ERROR(server->Listen(options));
  return server;
}

absl::StatusOr<std::unique_ptr<Server>> Server::InProcess(const ServerOptions& options) {
  auto server = std::make_unique<Service>(options);
  HINGEROT_RETURN_IF_ERROR(server->StartInProcess(options));
  return server;
}

}  // namespace hingerot::server
