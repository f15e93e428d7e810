// The main thread's work while the server runs: signals, and secrets that change.
#pragma once

#include <csignal>

#include "server/server.h"

namespace hingerot::server {

// Blocks SIGTERM, SIGINT and SIGHUP in every thread started later, and returns them.
sigset_t BlockSignals();

// Reloads certificates and tokens on SIGHUP and when their files change. On another of `signals` it
// shuts the server down and returns, or ends the process if that takes too long.
void RunUntilStopped(Server& server, const ServerOptions& options, const sigset_t& signals);

}  // namespace hingerot::server
