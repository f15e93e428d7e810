#include "server/grpc/grpc_port.h"

#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <array>
#include <climits>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/v1/rotation.grpc.pb.h"
#include "server/grpc/dispatcher.h"
#include "server/grpc/tls.h"
#include "server/transport/address.h"

namespace hingerot::server {
namespace {

// gRPC's own threads, which serve reflection alone.
constexpr int kReflectionThreads = 64;
// How long the statuses of abandoned calls get to leave.
constexpr std::chrono::milliseconds kLastWord{200};
constexpr std::chrono::milliseconds kClosePeriod{2};

int ClampToInt(uint64_t value) { return static_cast<int>(std::min<uint64_t>(value, INT_MAX)); }

void BoundTransport(const Limits& limits, grpc::ServerBuilder& builder) {
  // A last resort, set above the point where the watchdog acts: gRPC frees memory by cancelling
  // streams at random, innocent ones too.
  grpc::ResourceQuota quota;
  quota.Resize(limits.call_memory_bytes +
               std::max(limits.call_memory_bytes / 8, uint64_t{32} << 20));
  quota.SetMaxThreads(kReflectionThreads);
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
  const int timeout_ms = ClampToInt(uint64_t{1000} * std::max(limits.stall_seconds, 10u));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, timeout_ms);
  // Newer releases also give any ping a minute, unless told otherwise. Older ones ignore this.
  builder.AddChannelArgument("grpc.http2.ping_timeout_ms", timeout_ms);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
}

// Stands in for gRPC's health service in process: that one starts threads that can take 100 ms to
// stop.
Ending SayServing(Connection& connection) {
  static constexpr uint8_t kServing[] = {0x08, 0x01};  // HealthCheckResponse{status: SERVING}
  const absl::Status status = connection.Read().status();
  if (status.ok()) connection.Write(std::array{SharedBytes{kServing, nullptr}});
  return {status};
}

class Port final : public GrpcPort {
 public:
  explicit Port(Runtime& runtime) : runtime_(runtime) {}

  absl::Status Listen(const std::string& text) {
    HINGEROT_ASSIGN_OR_RETURN(const ListenAddress address, ProbeListenAddress(text));
    grpc::ServerBuilder builder;
    credentials_ = runtime_.secrets.tls() ? FollowingCredentials(runtime_.secrets)
                                          : grpc::InsecureServerCredentials();
    builder.AddListeningPort(absl::StrCat(address.host, ":", address.port), credentials_, &port_);
    // Reflection lists only generated services. No call goes to this host, so none reaches this
    // one.
    builder.RegisterService("reflection.invalid", &listed_);
    BoundTransport(runtime_.limits, builder);
    TuneConnections(runtime_.limits, builder);
    if (!Start(builder, /*listening=*/true)) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ", text));
    }
    server_->GetHealthCheckService()->SetServingStatus(kServiceName, true);
    return absl::OkStatus();
  }

  absl::Status StartInProcess() {
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(-1);
    return Start(builder, /*listening=*/false) ? absl::OkStatus()
                                               : absl::InternalError("gRPC did not start");
  }

  int port() const override { return port_; }

  std::shared_ptr<grpc::Channel> InProcessChannel() override {
    return server_->InProcessChannel({});
  }

  void ReportNotServing() override {
    if (auto* health = server_->GetHealthCheckService()) health->Shutdown();
  }

  // A deadline here would also wait out health watchers, and would end calls as CANCELLED.
  void StopAccepting() override {
    closed_ = std::async(std::launch::async, [this] { server_->Shutdown(); });
  }

  void Close(std::chrono::steady_clock::time_point deadline) override {
    const bool patient = deadline > std::chrono::steady_clock::now();
    if (closed_.wait_until(deadline) != std::future_status::ready) {
      dispatcher_->StopLingering();
      if (patient) closed_.wait_for(kLastWord);
      // Nothing in the C++ API closes connections or ends the streams of health and reflection,
      // short of a deadline that is fixed when the shutdown starts.
      while (closed_.wait_for(kClosePeriod) != std::future_status::ready) {
        grpc_server_cancel_all_calls(server_->c_server());
      }
    }
    dispatcher_.reset();
  }

 private:
  bool Start(grpc::ServerBuilder& builder, bool listening) {
    builder.RegisterAsyncGenericService(&service_);
    arrivals_ = builder.AddCompletionQueue();
    {
      // gRPC's switch for its health service is global, and is read while a server is built.
      static std::mutex health_switch;
      const std::lock_guard lock(health_switch);
      const bool before = grpc::DefaultHealthCheckServiceEnabled();
      grpc::EnableDefaultHealthCheckService(listening);
      server_ = builder.BuildAndStart();
      grpc::EnableDefaultHealthCheckService(before);
    }
    if (!server_) return false;
    const auto serve = [this](GrpcCall& call) {
      return call.path() == "/grpc.health.v1.Health/Check" ? SayServing(call)
                                                           : ServeCall(runtime_, call.path(), call);
    };
    dispatcher_.emplace(service_, *arrivals_, serve, runtime_.limits.call_memory_bytes / 8);
    return true;
  }

  Runtime& runtime_;
  int port_ = 0;
  std::shared_ptr<grpc::ServerCredentials> credentials_;
  grpc::AsyncGenericService service_;
  v1::RotationService::Service listed_;
  std::unique_ptr<grpc::ServerCompletionQueue> arrivals_;
  std::unique_ptr<grpc::Server> server_;
  std::optional<Dispatcher> dispatcher_;
  std::future<void> closed_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcPort>> GrpcPort::Listen(Runtime& runtime,
                                                           const std::string& address) {
  auto port = std::make_unique<Port>(runtime);
  HINGEROT_RETURN_IF_ERROR(port->Listen(address));
  return port;
}

absl::StatusOr<std::unique_ptr<GrpcPort>> GrpcPort::InProcess(Runtime& runtime) {
  auto port = std::make_unique<Port>(runtime);
  HINGEROT_RETURN_IF_ERROR(port->StartInProcess());
  return port;
}

}  // namespace hingerot::server
