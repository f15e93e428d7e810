#include "server/program/signals.h"

#include <pthread.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <future>
#include <utility>

#include "server/program/log.h"

namespace hingerot::server {
namespace {

using std::chrono::seconds;
using std::chrono::sys_seconds;

constexpr timespec kLookPeriod{.tv_sec = 1, .tv_nsec = 0};
// Beyond the delay and the grace period.
constexpr seconds kLongestFarewell{3};

void Reload(Server& server, bool forced) {
  const std::vector<Reloaded> outcomes = server.Reload(forced);
  for (const auto& [name, status] : outcomes) {
    const std::string what(name);
    if (status.ok()) {
      Log(LogLevel::kInfo, Line("reloaded the " + what));
    } else {
      Log(LogLevel::kWarning, Line("cannot reload, so keeping the old " + what)
                                  .Text("error", std::string(status.message())));
    }
  }
  if (forced && outcomes.empty()) Log(LogLevel::kInfo, Line("nothing to reload"));
}

// `warned` is the last expiry that was warned of.
void WarnIfExpired(std::optional<sys_seconds> expiry, std::optional<sys_seconds>& warned) {
  const sys_seconds now = std::chrono::floor<seconds>(std::chrono::system_clock::now());
  if (!expiry || *expiry > now || std::exchange(warned, expiry) == expiry) return;
  const std::time_t time = expiry->time_since_epoch().count();
  std::tm parts{};
  char text[32] = "";
  std::strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&time, &parts));
  Log(LogLevel::kWarning,
      Line("the TLS certificate has expired, so clients will refuse it").Text("expiry", text));
}

void Drain(Server& server, const ServerOptions& options) {
  // A second Ctrl-C ends the process at once. A repeated SIGTERM does not cut the drain short.
  sigset_t impatient;
  sigemptyset(&impatient);
  sigaddset(&impatient, SIGINT);
  pthread_sigmask(SIG_UNBLOCK, &impatient, nullptr);
  Log(LogLevel::kInfo, Line("draining")
                           .Count("open_streams", server.Stats().open_streams)
                           .Count("grace_seconds", options.grace_seconds)
                           .Count("delay_seconds", options.shutdown_delay_seconds));
  // gRPC cannot cancel a write that is stuck in a full socket, as it is before nginx and a slow
  // client. Only the end of the process closes that socket.
  const std::future<void> drained = std::async(std::launch::async, [&] { server.Shutdown(); });
  const seconds allowed(options.shutdown_delay_seconds + options.grace_seconds);
  if (drained.wait_for(allowed + kLongestFarewell) != std::future_status::ready) {
    Log(LogLevel::kWarning, Line("stopped, dropping connections that read nothing"));
    StopLog();
    std::_Exit(0);
  }
  Log(LogLevel::kInfo, Line("stopped"));
}

}  // namespace

sigset_t BlockSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

void RunUntilStopped(Server& server, const ServerOptions& options, const sigset_t& signals) {
  std::optional<sys_seconds> warned;
  while (true) {
    WarnIfExpired(server.Stats().certificate_expiry, warned);
    const int received = sigtimedwait(&signals, nullptr, &kLookPeriod);
    if (received == SIGTERM || received == SIGINT) return Drain(server, options);
    Reload(server, /*forced=*/received == SIGHUP);
  }
}

}  // namespace hingerot::server
