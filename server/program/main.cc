// hingerot-server: the service, with logs, metrics, reflection and signals around it.
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <malloc.h>
#include <pthread.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/support/machine.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/version.h"
#include "server/program/log.h"
#include "server/program/metrics.h"
#include "server/program/settings.h"
#include "server/program/signals.h"
#include "server/transport/address.h"

namespace hingerot::server {
namespace {

// Requires: no other thread has started.
void TuneMemory() {
#ifdef __GLIBC__
  // Reuse frame buffers from call to call rather than fault in new pages for each. The watchdog
  // hands them back once the server is idle or memory is short.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // Each call has a thread. Each arena keeps free memory of its own, in 64 MiB of address space.
  mallopt(M_ARENA_MAX,
          support::AddressSpaceLimit() ? 1 : static_cast<int>(support::UsableProcessors()));
  pthread_attr_t threads;
  pthread_attr_init(&threads);
  pthread_attr_setstacksize(&threads, 1 << 20);
  pthread_setattr_default_np(&threads);
  pthread_attr_destroy(&threads);
#endif
}

void WarnOfRisks(const ServerOptions& options, bool loopback) {
  const bool encrypted = !options.tls_cert_file.empty();
  const bool guarded = !options.token_file.empty() || !options.tls_client_ca_file.empty();
  if (!loopback && !encrypted) {
    Log(LogLevel::kWarning,
        Line("listening beyond loopback without TLS: traffic can be read; see --tls-cert"));
  }
  if (!loopback && !guarded) {
    Log(LogLevel::kWarning, Line("listening beyond loopback without authentication: anyone can "
                                 "call; see --token-file and --tls-client-ca"));
  }
  const char* client_token = std::getenv("HINGEROT_TOKEN");
  if (client_token != nullptr && *client_token != '\0' && options.token_file.empty()) {
    Log(LogLevel::kWarning, Line("HINGEROT_TOKEN is for clients: this server checks no token; see "
                                 "--token-file"));
  }
  const uint64_t usable = support::UsableMemoryBytes();
  if (options.limits.cache_bytes + options.limits.call_memory_bytes > usable) {
    Log(LogLevel::kWarning,
        Line("--cache-memory and --call-memory add up to more than this process may use")
            .Count("usable_bytes", usable));
  }
}

void Announce(const ServerOptions& options, const ListenAddress& address, int port) {
  Log(LogLevel::kInfo, Line(absl::StrCat("listening on ", address.host, ":", port))
                           .Count("port", port)
                           .Text("version", Version())
                           .Count("cache_memory", options.limits.cache_bytes)
                           .Count("call_memory", options.limits.call_memory_bytes)
                           .Count("max_request", options.limits.request_bytes));
}

absl::Status Serve(Settings settings, const sigset_t& signals) {
  ServerOptions& options = settings.server;
  HINGEROT_ASSIGN_OR_RETURN(const ListenAddress address, ResolveListenAddress(options.listen));
  std::optional<ListenAddress> web;
  if (!options.web.listen.empty()) {
    HINGEROT_ASSIGN_OR_RETURN(web, ResolveListenAddress(options.web.listen));
  }
  std::unique_ptr<Metrics> metrics;
  if (!settings.metrics_listen.empty()) {
    HINGEROT_ASSIGN_OR_RETURN(metrics, Metrics::Listen(settings.metrics_listen, options.limits));
  }
  options.on_call = [&](const CallRecord& call) {
    if (metrics) metrics->Count(call);
    Log(absl::IsInternal(call.status) ? LogLevel::kError : LogLevel::kInfo,
        DescribeCall(settings.log_format, call));
  };

  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  HINGEROT_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Listen(options));
  const absl::Cleanup unfollow = [&] {
    if (metrics) metrics->Follow(nullptr);
  };
  WarnOfRisks(options, address.loopback && (!web || web->loopback));
  if (metrics) {
    metrics->Follow([&] { return server->Stats(); });
    Log(LogLevel::kInfo, Line("serving metrics").Text("address", metrics->address()));
  }
  if (web) {
    const char* scheme = options.tls_cert_file.empty() ? "http://" : "https://";
    Log(LogLevel::kInfo,
        Line("serving gRPC-Web and the viewer")
            .Text("address", absl::StrCat(scheme, web->host, ":", server->web_port(), "/")));
  }
  Announce(options, address, server->port());
  RunUntilStopped(*server, options, signals);
  return absl::OkStatus();
}

int ExitStatus(const absl::Status& status) {
  return status.ok() ? 0 : absl::IsInvalidArgument(status) ? 2 : 1;
}

int Fail(const absl::Status& status) {
  std::fprintf(stderr, "hingerot-server: %s\n", std::string(status.message()).c_str());
  return ExitStatus(status);
}

int Main(int argc, char** argv) {
  const absl::StatusOr<std::optional<Settings>> parsed = ReadSettings(argc, argv);
  if (!parsed.ok()) return Fail(parsed.status());
  if (!parsed->has_value()) return 0;
  const Settings& settings = **parsed;

  TuneMemory();
  std::signal(SIGPIPE, SIG_IGN);
  const sigset_t signals = BlockSignals();
  StartLog(settings.log_format, settings.log_level);
  const absl::Status status = Serve(settings, signals);
  const bool json = settings.log_format == LogFormat::kJson;
  if (!status.ok() && json) {
    Log(LogLevel::kError, Line("cannot start").Text("error", std::string(status.message())));
  }
  // A blocked standard error would also block the flush in an ordinary exit.
  if (!StopLog()) std::_Exit(ExitStatus(status));
  return status.ok() || json ? ExitStatus(status) : Fail(status);
}

}  // namespace
}  // namespace hingerot::server

int main(int argc, char** argv) { return hingerot::server::Main(argc, argv); }
