// Commands that use a session need not know that the service can run inside the program.
#include "client/cli/service/session.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <limits>
#include <utility>

#include "client/cli/terminal/errors.h"
#include "core/support/machine.h"
#include "hingerot/client/channel.h"
#include "hingerot/core/status_macros.h"
#include "server/server.h"
#include "server/transport/upload.h"

namespace hingerot::cli {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr double kMostSeconds = 999'999;

Option From(const char* variable, Option option) {
  option.variable = variable;
  return option;
}

std::chrono::milliseconds Milliseconds(double seconds) {
  return std::chrono::ceil<std::chrono::milliseconds>(Seconds(seconds));
}

// With one caller, only the machine limits the size of a call.
server::ServerOptions InProcessOptions() {
  server::ServerOptions options;
  server::Limits& limits = options.limits;
  limits.call_memory_bytes = support::UsableMemoryBytes() / 8 * 5;
  limits.request_bytes =
      std::min(server::kMaxRequestBytes, server::RequestBytesFor(limits.call_memory_bytes));
  return options;
}

}  // namespace

Session::Session()
    : connect_seconds_(Seconds(connection_.connect_timeout).count()),
      retries_(client::RetryPolicy().max_retries) {
  connection_.address.clear();
}

std::vector<Option> Session::Options() {
  // A server reads HINGEROT_TLS_CERT and HINGEROT_TLS_KEY, perhaps in this same environment.
  return {
      From("HINGEROT_SERVER",
           Text("--server", "HOST:PORT", "The server (default: work in this process)",
                connection_.address)),
      From("HINGEROT_TIMEOUT",
           Real("--timeout", "SECONDS", "Give up on a call after this long (default: never)", 0.001,
                kMostSeconds, timeout_seconds_)),
      From("HINGEROT_CONNECT_TIMEOUT",
           Real("--connect-timeout", "SECONDS", "Wait this long for a connection (default: 2)",
                0.001, kMostSeconds, connect_seconds_)),
      From("HINGEROT_RETRIES",
           Whole("--retries", "N", "Tries in a row to resume a broken call (default: 6)", 0,
                 retries_)),
      From("HINGEROT_TLS",
           Flag("--tls", "Use TLS; each --tls-* option implies it", connection_.tls)),
      From("HINGEROT_TLS_CA", Text("--tls-ca", "FILE", "Certificates to trust (default: system's)",
                                   connection_.tls_ca_file)),
      From("HINGEROT_CLIENT_TLS_CERT",
           Text("--tls-cert", "FILE", "This client's certificate, for mutual TLS",
                connection_.tls_cert_file)),
      From("HINGEROT_CLIENT_TLS_KEY",
           Text("--tls-key", "FILE", "The key of that certificate", connection_.tls_key_file)),
      From("HINGEROT_TLS_SERVER_NAME",
           Text("--tls-server-name", "NAME", "The name in the server's certificate (default: HOST)",
                connection_.tls_server_name)),
      From("HINGEROT_TOKEN_FILE",
           Text("--token-file", "FILE",
                "A bearer token (or HINGEROT_TOKEN); in the clear without TLS",
                connection_.token_file)),
  };
}

absl::StatusOr<client::Client> Session::Connect() {
  if (!client_) {
    HINGEROT_ASSIGN_OR_RETURN(client_, MakeClient());
  }
  return *client_;
}

absl::StatusOr<client::Client> Session::MakeClient() {
  if (connection_.address.empty()) {
    HINGEROT_ASSIGN_OR_RETURN(const std::shared_ptr<server::Server> server,
                              server::Server::InProcess(InProcessOptions()));
    local_server_ = server;
    return client::AdoptChannel(server->InProcessChannel());
  }
  // There is no flag for the token itself, because other users can read command lines.
  const char* token = std::getenv("HINGEROT_TOKEN");
  if (token != nullptr && connection_.token_file.empty()) connection_.token = token;
  connection_.connect_timeout = Milliseconds(connect_seconds_);
  absl::StatusOr<client::Client> client = client::Client::Connect(connection_);
  if (absl::IsInvalidArgument(client.status())) {
    return UsageError(std::string(client.status().message()));
  }
  return client;
}

client::CallOptions Session::call_options() const {
  client::CallOptions options;
  options.canceller = canceller_;
  // Nothing can break the connection to a service in this process.
  const uint32_t retries = connection_.address.empty() ? 0 : retries_;
  options.retry.max_retries = std::min<uint32_t>(retries, std::numeric_limits<int>::max());
  if (timeout_seconds_ > 0) {
    options.deadline = std::chrono::system_clock::now() + Milliseconds(timeout_seconds_);
  }
  return options;
}

bool Session::is_local() const {
  return connection_.address.empty() || client::IsLocalAddress(connection_.address);
}

}  // namespace hingerot::cli
