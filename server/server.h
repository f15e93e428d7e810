// The rotation service, on a socket or inside the calling process. Link hingerot_server.
//
// This library writes no logs and serves no metrics or reflection: the hingerot-server program
// adds those.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/lattice.h"
#include "server/capacity/limits.h"
#include "server/transport/call_record.h"
#include "server/web/options.h"

namespace grpc {
class Channel;
}

namespace hingerot::server {

// The defaults of Limits, with the memory budgets scaled down where this process may use less.
Limits DefaultLimits();

struct ServerOptions {
  // HOST:PORT, or [HOST]:PORT for IPv6. Port 0 picks a free one. Empty: there is no gRPC port.
  std::string listen = "127.0.0.1:50051";
  WebOptions web;
  Limits limits = DefaultLimits();
  // Threads that share the work of calls. 0: one for each processor that this process may use.
  uint32_t threads = 0;
  // Hinge tables to build before serving.
  std::vector<Disk> preload;
  // How long Shutdown goes on accepting calls, while load balancers learn of it.
  uint32_t shutdown_delay_seconds = 0;
  // How long it lets running calls continue after that.
  uint32_t grace_seconds = 20;

  // PEM files. A certificate chain and its key turn on TLS; a client CA makes it mutual.
  std::string tls_cert_file;
  std::string tls_key_file;
  std::string tls_client_ca_file;
  // Bearer tokens, one a line. Given a file, every call but health and reflection needs one.
  std::string token_file;

  // Told of each call as it ends, on that call's thread. Optional.
  CallObserver on_call;
};

// Thread-safe.
class Server {
 public:
  // Serves on options.listen. Fails, naming the cause, on contradictory options, an unreadable
  // file, or an address that is in use.
  static absl::StatusOr<std::unique_ptr<Server>> Listen(const ServerOptions& options);

  // Serves InProcessChannel alone, with no socket. It ignores addresses, TLS and tokens, waits
  // for a stalled reader without limit, and gives no grace period.
  static absl::StatusOr<std::unique_ptr<Server>> InProcess(const ServerOptions& options = {});

  // Calls Shutdown.
  virtual ~Server() = default;

  // The port that Listen bound; 0 for InProcess.
  virtual int port() const = 0;
  // Likewise for options.web.listen; 0 if there is none.
  virtual int web_port() const = 0;

  // A channel to this server that uses no socket. It reaches the health service too.
  virtual std::shared_ptr<grpc::Channel> InProcessChannel() = 0;

  virtual ServerStats Stats() const = 0;

  // Takes up new certificates and tokens from their files; open streams go on. Unless `forced`, it
  // acts only on a change that the call before saw too. Call it every second or so to follow them.
  virtual std::vector<Reloaded> Reload(bool forced) = 0;

  // Reports NOT_SERVING, serves on for the delay, tells clients to leave, and waits for the running
  // calls. Those that outlast the grace period end with UNAVAILABLE. Further calls to it do
  // nothing.
  virtual void Shutdown() = 0;
};

}  // namespace hingerot::server
