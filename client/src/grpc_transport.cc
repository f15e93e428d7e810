// The only file of the library that knows gRPC.
#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/rpc_method.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/channel_arguments.h>
#include <grpcpp/support/sync_stream.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/src/cancel_state.h"
#include "client/src/connection.h"
#include "client/src/details.h"
#include "client/src/transport.h"
#include "google/protobuf/stubs/logging.h"
#include "hingerot/client/channel.h"
#include "hingerot/client/client.h"

namespace hingerot::client {
namespace internal {
namespace {

using Clock = std::chrono::system_clock;

grpc::ByteBuffer Share(const Request& request) {
  using Owner = std::shared_ptr<const void>;
  std::vector<grpc::Slice> slices;
  for (const SharedPiece& piece : request) {
    if (piece.bytes.empty()) continue;
    slices.emplace_back(
        const_cast<char*>(piece.bytes.data()), piece.bytes.size(),
        [](void* owner) { delete static_cast<Owner*>(owner); }, new Owner(piece.owner));
  }
  return {slices.data(), slices.size()};
}

class GrpcAttempt final : public Attempt {
 public:
  GrpcAttempt(grpc::Channel& channel, const char* method, const Request& request,
              const std::string& token, const CallOptions& options)
      : subscription_(options.canceller, [this] { context_.TryCancel(); }) {
    if (options.deadline) context_.set_deadline(*options.deadline);
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    // As a generated stub does it, but with raw bytes. On the wire, a unary call is a stream of
    // one message.
    const grpc::internal::RpcMethod rpc(method, grpc::internal::RpcMethod::SERVER_STREAMING);
    reader_.reset(grpc::internal::ClientReaderFactory<grpc::ByteBuffer>::Create(
        &channel, rpc, &context_, Share(request)));
  }

  ~GrpcAttempt() override {
    if (finished_) return;
    // Without the cancellation, Finish would wait for the rest of the stream.
    context_.TryCancel();
    reader_->Finish();
  }

  const Pieces* Read() override {
    pieces_.clear();
    slices_.clear();
    grpc::ByteBuffer message;
    if (!reader_->Read(&message)) return nullptr;
    if (!message.Dump(&slices_).ok()) {
      context_.TryCancel();
      return nullptr;
    }
    for (const grpc::Slice& slice : slices_) {
      pieces_.emplace_back(reinterpret_cast<const char*>(slice.begin()), slice.size());
    }
    return &pieces_;
  }

  absl::Status Finish() override {
    finished_ = true;
    const grpc::Status status = reader_->Finish();
    // The two libraries number their codes alike.
    return WithDetails({static_cast<absl::StatusCode>(status.error_code()), status.error_message()},
                       status.error_details());
  }

 private:
  grpc::ClientContext context_;
  CancelState::Subscription subscription_;
  std::unique_ptr<grpc::ClientReader<grpc::ByteBuffer>> reader_;
  bool finished_ = false;
  std::vector<grpc::Slice> slices_;
  Pieces pieces_;
};

// Shortens gRPC's account of a failed connection, which lists addresses and nested statuses.
std::string ConnectionFailure(absl::string_view message, bool tls) {
  if (absl::StrContains(message, "Connection refused")) return "connection refused";
  if (absl::StrContains(message, "DNS resolution failed")) return "the host name is unknown";
  if (absl::StrContains(message, "Peer name")) return "its certificate is for another name";
  if (absl::StrContains(message, "andshake") && tls) {
    return "the TLS handshake failed; check that it uses TLS and that its CA is trusted";
  }
  if (absl::StrContains(message, "Socket closed") || absl::StrContains(message, "reset by peer") ||
      absl::StrContains(message, "Broken pipe")) {
    return tls ? "it closed the connection; it may need a client certificate that it trusts"
               : "it closed the connection; it may need TLS";
  }
  const size_t last = message.rfind("last error: ");
  return std::string(last == absl::string_view::npos ? message : message.substr(last));
}

class GrpcTransport final : public Transport {
 public:
  // What the transport knows of a channel that the library made.
  struct Target {
    std::string address;
    std::chrono::milliseconds connect_timeout;
    bool tls = false;
    std::string token;
  };

  GrpcTransport(std::shared_ptr<grpc::Channel> channel, std::optional<Target> target)
      : channel_(std::move(channel)), target_(std::move(target)), reached_(!target_) {
    // gRPC shuts down with its last user, and after a large write that can block for 10 s. This
    // reference is never released, so that destroying a Client is always quick.
    static std::once_flag once;
    std::call_once(once, grpc_init);
  }

  absl::StatusOr<std::unique_ptr<Attempt>> Start(const char* method, const Request& request,
                                                 const CallOptions& options) override {
    if (target_ && !WaitUntilReady(options)) return WhyNotReady(options);
    reached_ = true;
    return std::make_unique<GrpcAttempt>(*channel_, method, request, target_ ? target_->token : "",
                                         options);
  }

  bool reached() const override { return reached_; }

  std::string name() const override {
    return target_ ? "the server at " + target_->address : "the server";
  }

 private:
  // A refusal does not end the wait, because the server may be starting.
  bool WaitUntilReady(const CallOptions& options) const {
    constexpr std::chrono::milliseconds kCancelCheck{50};
    const Clock::time_point timeout = Clock::now() + target_->connect_timeout;
    const Clock::time_point end = std::min(timeout, options.deadline.value_or(timeout));
    while (true) {
      const grpc_connectivity_state state = channel_->GetState(/*try_to_connect=*/true);
      if (state == GRPC_CHANNEL_READY) return true;
      if (Clock::now() >= end || options.canceller.cancelled()) return false;
      channel_->WaitForStateChange(state, std::min(end, Clock::now() + kCancelCheck));
    }
  }

  // gRPC tells why a channel has failed only to a call made on it.
  absl::Status WhyNotReady(const CallOptions& options) const {
    std::string why = "no answer in time";
    if (channel_->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
      CallOptions brief = options;
      brief.deadline = Clock::now() + std::chrono::milliseconds(200);
      GrpcAttempt probe(*channel_, "/grpc.health.v1.Health/Check", {}, "", brief);
      if (probe.Read() == nullptr) {
        const absl::Status status = probe.Finish();
        if (!absl::IsDeadlineExceeded(status)) {
          why = ConnectionFailure(status.message(), target_->tls);
        }
      }
    }
    return absl::UnavailableError(absl::StrCat("cannot connect to ", target_->address, ": ", why));
  }

  const std::shared_ptr<grpc::Channel> channel_;
  const std::optional<Target> target_;
  std::atomic<bool> reached_;
};

grpc::ChannelArguments Arguments(const ConnectionOptions& options) {
  grpc::ChannelArguments arguments;
  if (IsLocalAddress(options.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  // Retries are the library's, and a new client must not inherit another's backoff.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // Pings find a server that vanished without closing the connection. It allows one in 10 s.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
}

}  // namespace
}  // namespace internal

absl::StatusOr<Client> Client::Connect(const ConnectionOptions& options) {
  const absl::StatusOr<internal::Credentials> loaded = internal::LoadCredentials(options);
  if (!loaded.ok()) return loaded.status();
  const std::shared_ptr<grpc::ChannelCredentials> credentials =
      loaded->tls ? grpc::SslCredentials({.pem_root_certs = loaded->ca_pem,
                                          .pem_private_key = loaded->key_pem,
                                          .pem_cert_chain = loaded->cert_pem})
                  : grpc::InsecureChannelCredentials();
  return Client(std::make_shared<internal::GrpcTransport>(
      grpc::CreateCustomChannel(options.address, credentials, internal::Arguments(options)),
      internal::GrpcTransport::Target{options.address, options.connect_timeout, loaded->tls,
                                      loaded->token}));
}

Client AdoptChannel(std::shared_ptr<grpc::Channel> channel) {
  return Client(std::make_shared<internal::GrpcTransport>(std::move(channel), std::nullopt));
}

void SilenceLibraryLogs() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr || std::getenv("GRPC_TRACE") != nullptr) return;
  gpr_set_log_function([](gpr_log_func_args*) {});
  google::protobuf::SetLogHandler(nullptr);
}

}  // namespace hingerot::client
