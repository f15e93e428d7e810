// The only file of the library that knows gRPC.
#include <grpc/grpc.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/tls_credentials_options.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/channel_arguments.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/cancel_state.h"
#include "client/src/connection.h"
#include "client/src/connection_failure.h"
#include "client/src/details.h"
#include "client/src/transport.h"
#include "hingerot/client/channel.h"
#include "hingerot/client/client.h"

// Older releases of gRPC and Protobuf each have a log of their own. Newer ones use Abseil's.
#include <grpc/support/log.h>
#include <grpcpp/version_info.h>
#if __has_include("google/protobuf/stubs/logging.h")
#include "google/protobuf/stubs/logging.h"
#else
#include "absl/log/globals.h"
#endif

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

// On the wire, every call is a pair of streams. The generic stub has no blocking calls, so each
// step is started and then awaited, on the caller's thread.
class GrpcAttempt final : public Attempt {
 public:
  GrpcAttempt(const std::shared_ptr<grpc::Channel>& channel, const char* method,
              const Request& request, const std::string& token, const CallOptions& options)
      : subscription_(options.canceller, [this] { context_.TryCancel(); }) {
    if (options.deadline) context_.set_deadline(*options.deadline);
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    // The headers leave with the request, so starting is not a step of its own.
    context_.set_initial_metadata_corked(true);
    call_ = grpc::GenericStub(channel).PrepareCall(&context_, method, &queue_);
    call_->StartCall(this);
    call_->WriteLast(Share(request), {}, this);
    Await();  // If this fails, so does Read, and Finish tells why.
  }

  ~GrpcAttempt() override {
    if (!finished_) {
      // Without the cancellation, Finish would wait for the rest of the stream.
      context_.TryCancel();
      Finish().IgnoreError();
    }
    queue_.Shutdown();
    Await();
  }

  const Pieces* Read() override {
    pieces_.clear();
    slices_.clear();
    grpc::ByteBuffer message;
    call_->Read(&message, this);
    if (!Await()) return nullptr;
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
    grpc::Status status;
    call_->Finish(&status, this);
    Await();
    // The two libraries number their codes alike.
    return WithDetails({static_cast<absl::StatusCode>(status.error_code()), status.error_message()},
                       status.error_details());
  }

 private:
  // Whether the step under way succeeded.
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  CancelState::Subscription subscription_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  bool finished_ = false;
  std::vector<grpc::Slice> slices_;
  Pieces pieces_;
};

// gRPC tells why a channel has failed only to a call made on it.
absl::Status Probe(const std::shared_ptr<grpc::Channel>& channel, const Canceller& canceller,
                   std::chrono::milliseconds patience) {
  GrpcAttempt probe(channel, "/grpc.health.v1.Health/Check", {}, "",
                    {.deadline = Clock::now() + patience, .canceller = canceller});
  return probe.Read() == nullptr ? probe.Finish() : absl::OkStatus();
}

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
  // Newer releases heed this instead, and have no macro for it.
  arguments.SetInt("grpc.http2.ping_timeout_ms", 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
}

// The certificates that a server presents, which gRPC shows only to a verifier of one's own. This
// one refuses them all, so no call reaches the server.
std::string ServerChain(const ConnectionOptions& options, const Canceller& canceller) {
  struct Seen {
    std::mutex mutex;
    std::string chain;
  };
  using Check = grpc::experimental::TlsCustomVerificationCheckRequest;
  class Recorder final : public grpc::experimental::ExternalCertificateVerifier {
   public:
    explicit Recorder(std::shared_ptr<Seen> seen) : seen_(std::move(seen)) {}

    bool Verify(Check* check, std::function<void(grpc::Status)>, grpc::Status* verdict) override {
      const grpc::string_ref chain = check->peer_cert_full_chain();
      const std::lock_guard lock(seen_->mutex);
      seen_->chain.assign(chain.begin(), chain.end());
      *verdict = {grpc::UNAUTHENTICATED, "only the certificates were wanted"};
      return true;
    }
    void Cancel(Check*) override {}

   private:
    const std::shared_ptr<Seen> seen_;
  };

  const auto seen = std::make_shared<Seen>();
  grpc::experimental::TlsChannelCredentialsOptions tls;
  tls.set_verify_server_certs(false);
  tls.set_certificate_verifier(Recorder::Create<Recorder>(seen));
  Probe(grpc::CreateCustomChannel(options.address, grpc::experimental::TlsCredentials(tls),
                                  Arguments(options)),
        canceller, std::chrono::seconds(2))
      .IgnoreError();
  const std::lock_guard lock(seen->mutex);
  return seen->chain;
}

class GrpcTransport final : public Transport {
 public:
  // What the transport knows of a channel that the library made.
  struct Target {
    ConnectionOptions options;
    Credentials credentials;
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
    return std::make_unique<GrpcAttempt>(channel_, method, request,
                                         target_ ? target_->credentials.token : "", options);
  }

  bool reached() const override { return reached_; }

  std::string name() const override {
    return target_ ? "the server at " + target_->options.address : "the server";
  }

 private:
  // A refusal does not end the wait, because the server may be starting.
  bool WaitUntilReady(const CallOptions& options) const {
    constexpr std::chrono::milliseconds kCancelCheck{50};
    const Clock::time_point timeout = Clock::now() + target_->options.connect_timeout;
    const Clock::time_point end = std::min(timeout, options.deadline.value_or(timeout));
    while (true) {
      const grpc_connectivity_state state = channel_->GetState(/*try_to_connect=*/true);
      if (state == GRPC_CHANNEL_READY) return true;
      if (Clock::now() >= end || options.canceller.cancelled()) return false;
      channel_->WaitForStateChange(state, std::min(end, Clock::now() + kCancelCheck));
    }
  }

  absl::Status WhyNotReady(const CallOptions& options) const {
    std::string why = "no answer in time";
    if (channel_->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
      const absl::Status status =
          Probe(channel_, options.canceller, std::chrono::milliseconds(200));
      if (!status.ok() && !absl::IsDeadlineExceeded(status)) {
        why = ExplainFailure(std::string(status.message()), target_->credentials,
                             [&] { return ServerChain(target_->options, options.canceller); });
      }
    }
    return absl::UnavailableError(
        absl::StrCat("cannot connect to ", target_->options.address, ": ", why));
  }

  const std::shared_ptr<grpc::Channel> channel_;
  const std::optional<Target> target_;
  std::atomic<bool> reached_;
};

}  // namespace
}  // namespace internal

absl::StatusOr<Client> Client::Connect(const ConnectionOptions& given) {
  const absl::StatusOr<internal::Credentials> loaded = internal::LoadCredentials(given);
  if (!loaded.ok()) return loaded.status();
  ConnectionOptions options = given;
  options.address = internal::TidyAddress(given.address);
  const std::shared_ptr<grpc::ChannelCredentials> credentials =
      loaded->tls ? grpc::SslCredentials({.pem_root_certs = loaded->ca_pem,
                                          .pem_private_key = loaded->key_pem,
                                          .pem_cert_chain = loaded->cert_pem})
                  : grpc::InsecureChannelCredentials();
  return Client(std::make_shared<internal::GrpcTransport>(
      grpc::CreateCustomChannel(options.address, credentials, internal::Arguments(options)),
      internal::GrpcTransport::Target{options, *loaded}));
}

Client AdoptChannel(std::shared_ptr<grpc::Channel> channel) {
  return Client(std::make_shared<internal::GrpcTransport>(std::move(channel), std::nullopt));
}

void SilenceLibraryLogs() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr || std::getenv("GRPC_TRACE") != nullptr) return;
#if GRPC_CPP_VERSION_MAJOR == 1 && GRPC_CPP_VERSION_MINOR < 65
  gpr_set_log_function([](gpr_log_func_args*) {});
#endif
#if __has_include("google/protobuf/stubs/logging.h")
  google::protobuf::SetLogHandler(nullptr);
#else
  absl::SetMinLogLevel(absl::LogSeverityAtLeast::kFatal);
#endif
}

}  // namespace hingerot::client
