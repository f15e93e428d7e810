#include "server/server.h"

#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <climits>
#include <future>
#include <mutex>

#include "absl/strings/str_cat.h"
#include "core/support/machine.h"
#include "hingerot/core/status_macros.h"
#include "server/transport/address.h"
#include "server/transport/runtime.h"
#include "server/transport/service.h"

namespace hingerot::server {
namespace {

using std::chrono::seconds;
using Clock = std::chrono::steady_clock;

// How long a draining server keeps its port open, so that probes can see NOT_SERVING. After that
// it sends GOAWAY, which moves clients that follow no health checks.
constexpr seconds kDrainNotice{5};
// How long the last statuses get to reach their clients.
constexpr seconds kFarewell{1};
// Threads beyond the stream limit: for polling, GetInfo, reflection and refusals.
constexpr int kSpareThreads = 256;

int ClampToInt(uint64_t value) { return static_cast<int>(std::min<uint64_t>(value, INT_MAX)); }

absl::Status CheckTlsOptions(const ServerOptions& options) {
  const bool cert = !options.tls_cert_file.empty();
  const bool key = !options.tls_key_file.empty();
  if (cert && !key) return absl::InvalidArgumentError("--tls-cert needs --tls-key");
  if (key && !cert) return absl::InvalidArgumentError("--tls-key needs --tls-cert");
  if (!cert && !options.tls_client_ca_file.empty()) {
    return absl::InvalidArgumentError("--tls-client-ca needs --tls-cert and --tls-key");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    const ServerOptions& options) {
  HINGEROT_RETURN_IF_ERROR(CheckTlsOptions(options));
  if (options.tls_cert_file.empty()) return grpc::InsecureServerCredentials();
  HINGEROT_ASSIGN_OR_RETURN(
      const TlsFiles files,
      ReadTlsFiles(options.tls_cert_file, options.tls_key_file, options.tls_client_ca_file));
  grpc::SslServerCredentialsOptions tls(
      files.client_ca.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                              : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = files.client_ca;
  tls.pem_key_cert_pairs.push_back({files.key, files.cert_chain});
  return grpc::SslServerCredentials(tls);
}

void BoundTransport(const Limits& limits, grpc::ServerBuilder& builder) {
  // A last resort, set above the point where the watchdog acts: gRPC frees memory by cancelling
  // streams at random, innocent ones too.
  grpc::ResourceQuota quota;
  quota.Resize(limits.call_memory_bytes +
               std::max(limits.call_memory_bytes / 8, uint64_t{32} << 20));
  quota.SetMaxThreads(ClampToInt(uint64_t{limits.streams} + kSpareThreads));
  builder.SetResourceQuota(quota);
  // gRPC checks this only after it has the whole message, so a tight value would save nothing and
  // would hide ParseRequest's error, which names the limit.
  builder.SetMaxReceiveMessageSize(
      ClampToInt(std::max(limits.request_bytes, limits.call_memory_bytes / 2)));
  // gRPC would inflate a request without bound. ParseRequest does it within the limit.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
}

void TuneConnections(const Limits& limits, grpc::ServerBuilder& builder) {
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients may ping every 10 s, with room for jitter.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // The timeout also becomes TCP_USER_TIMEOUT, which alone frees a write that is stuck in the
  // socket of a frozen client. Idle gRPC clients can take 5 s to answer a ping.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS,
                             ClampToInt(uint64_t{1000} * std::max(limits.stall_seconds, 10u)));
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Idle threads to keep, so that short calls do not each start one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
}

class GrpcServer final : public Server {
 public:
  explicit GrpcServer(const ServerOptions& options)
      : runtime_(options.limits,
                 options.threads > 0 ? options.threads : support::UsableProcessors()),
        grace_(options.grace_seconds) {
    runtime_.on_call = options.on_call;
  }

  ~GrpcServer() override { Shutdown(); }

  absl::Status Listen(const ServerOptions& options) {
    HINGEROT_ASSIGN_OR_RETURN(const auto credentials, MakeCredentials(options));
    if (!options.token_file.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(runtime_.tokens, Tokens::Read(options.token_file));
    }
    HINGEROT_ASSIGN_OR_RETURN(const ListenAddress address, ProbeListenAddress(options.listen));
    HINGEROT_RETURN_IF_ERROR(Preload(options.preload));

    grpc::ServerBuilder builder;
    builder.AddListeningPort(absl::StrCat(address.host, ":", address.port), credentials, &port_);
    BoundTransport(options.limits, builder);
    TuneConnections(options.limits, builder);
    if (!Start(builder, /*listening=*/true)) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ", options.listen));
    }
    server_->GetHealthCheckService()->SetServingStatus(kServiceName, true);
    runtime_.EnforceLimits();
    return absl::OkStatus();
  }

  absl::Status StartInProcess(const ServerOptions& options) {
    HINGEROT_RETURN_IF_ERROR(Preload(options.preload));
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(-1);
    return Start(builder, /*listening=*/false) ? absl::OkStatus()
                                               : absl::InternalError("gRPC did not start");
  }

  int port() const override { return port_; }
  ServerStats Stats() const override { return runtime_.Stats(); }

  std::shared_ptr<grpc::Channel> InProcessChannel() override {
    return server_->InProcessChannel({});
  }

  void Shutdown() override {
    std::call_once(shut_down_, [this] {
      if (!server_) return;
      runtime_.draining = true;
      if (port_ != 0) return Drain();
      runtime_.watchdog.CutAll(ShuttingDownError());
      server_->Shutdown(std::chrono::system_clock::now());
    });
  }

 private:
  absl::Status Preload(const std::vector<Disk>& disks) {
    const absl::Status status = runtime_.cache.Preload(disks, {.pool = &runtime_.pool});
    if (status.ok()) return status;
    return absl::InvalidArgumentError(
        absl::StrCat("--preload does not fit --cache-memory: ", status.message()));
  }

  bool Start(grpc::ServerBuilder& builder, bool listening) {
    service_ = MakeService(runtime_, /*with_health=*/!listening);
    builder.RegisterService(service_.get());
    // gRPC's switch for its health service is global, and is read while a server is built.
    static std::mutex health_switch;
    const std::lock_guard lock(health_switch);
    const bool before = grpc::DefaultHealthCheckServiceEnabled();
    grpc::EnableDefaultHealthCheckService(listening);
    server_ = builder.BuildAndStart();
    grpc::EnableDefaultHealthCheckService(before);
    return server_ != nullptr;
  }

  void Drain() {
    const Clock::time_point start = Clock::now();
    Watchdog& watchdog = runtime_.watchdog;
    server_->GetHealthCheckService()->Shutdown();
    watchdog.WaitUntilIdle(start + std::min(grace_, kDrainNotice));
    // gRPC's own deadline would also wait out health watchers, and would end calls as CANCELLED.
    const std::future<void> closed =
        std::async(std::launch::async, [this] { server_->Shutdown(); });
    watchdog.WaitUntilIdle(start + grace_);
    watchdog.CutAll(ShuttingDownError());
    if (closed.wait_for(kFarewell) != std::future_status::ready) {
      grpc_server_cancel_all_calls(server_->c_server());
    }
  }

  Runtime runtime_;
  const seconds grace_;
  int port_ = 0;
  std::unique_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::Server> server_;
  std::once_flag shut_down_;
};

}  // namespace

Limits DefaultLimits() { return LimitsFor(support::UsableMemoryBytes()); }

absl::StatusOr<std::unique_ptr<Server>> Server::Listen(const ServerOptions& options) {
  auto server = std::make_unique<GrpcServer>(options);
  HINGEROT_RETURN_IF_ERROR(server->Listen(options));
  return server;
}

absl::StatusOr<std::unique_ptr<Server>> Server::InProcess(const ServerOptions& options) {
  auto server = std::make_unique<GrpcServer>(options);
  HINGEROT_RETURN_IF_ERROR(server->StartInProcess(options));
  return server;
}

}  // namespace hingerot::server
