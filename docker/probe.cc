// hingerot-probe: the image's health check. It does what `hingerot health` does without the image
// codecs, and finds the server beside it from the server's own variables.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "hingerot/client/client.h"

namespace hingerot::client {
namespace {

// An empty variable counts as unset.
std::string Variable(const char* name, const std::string& otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

// The address at which this machine reaches a server that listens on `listen`.
std::string Reach(const std::string& listen) {
  const size_t colon = listen.rfind(':');
  if (colon == std::string::npos) return listen;
  const std::string host = listen.substr(0, colon);
  return host == "0.0.0.0" || host == "[::]" ? "127.0.0.1" + listen.substr(colon) : listen;
}

absl::Status Probe() {
  ConnectionOptions connection;
  connection.address = Reach(Variable("HINGEROT_LISTEN", connection.address));
  // A self-signed certificate vouches for itself.
  connection.tls_ca_file = Variable("HINGEROT_TLS_CA", Variable("HINGEROT_TLS_CERT"));
  connection.tls_server_name = Variable("HINGEROT_TLS_SERVER_NAME");
  connection.tls_cert_file = Variable("HINGEROT_CLIENT_TLS_CERT");
  connection.tls_key_file = Variable("HINGEROT_CLIENT_TLS_KEY");
  const absl::StatusOr<Client> client = Client::Connect(connection);
  if (!client.ok()) return client.status();
  CallOptions call;
  call.deadline = std::chrono::system_clock::now() + std::chrono::seconds(4);
  return client->CheckHealth(call);
}

}  // namespace
}  // namespace hingerot::client

int main() {
  hingerot::client::SilenceLibraryLogs();
  const absl::Status status = hingerot::client::Probe();
  if (status.ok()) {
    std::puts("SERVING");
    return 0;
  }
  std::fprintf(stderr, "hingerot-probe: %s\n", std::string(status.message()).c_str());
  return 1;
}
