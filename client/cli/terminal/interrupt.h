// Ctrl-C, SIGTERM and SIGHUP cancel the work, so that it can clean up. If that takes over a
// second, the same signal again ends the program at once.
#pragma once

#include "absl/status/status.h"
#include "hingerot/client/options.h"

namespace hingerot::cli {

// Call it once, on the main thread. It also turns SIGPIPE and SIGXFSZ into failed writes.
void CancelOnInterrupt(const client::Canceller& canceller);

// CANCELLED after an interrupt. For loops that can run long without waiting for the server.
absl::Status CheckInterrupt();

// After an interrupt, ends the program by that signal, so that a calling script stops too.
void ExitIfInterrupted();

}  // namespace hingerot::cli
