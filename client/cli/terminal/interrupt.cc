#include "client/cli/terminal/interrupt.h"

#include <pthread.h>
#include <semaphore.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <thread>

namespace hingerot::cli {
namespace {

std::atomic<int> received = 0;
sem_t interrupted;

// There is no SA_RESTART: a read or write that is blocked must return.
void Handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  sigaction(signal, &action, nullptr);
}

void OnInterrupt(int signal) {
  received = signal;
  sem_post(&interrupted);
}

void Watch(const client::Canceller& canceller, pthread_t main_thread) {
  while (sem_wait(&interrupted) != 0) continue;
  canceller.Cancel();
  // The main thread may have missed the signal, and then blocked on a pipe that nobody reads.
  Handle(SIGURG, [](int) {});
  for (int tenths = 0;; ++tenths) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    // A repeat counts only after a second, because `timeout` sends its signal twice.
    if (tenths == 10) std::signal(received, SIG_DFL);
    pthread_kill(main_thread, SIGURG);
  }
}

}  // namespace

void CancelOnInterrupt(const client::Canceller& canceller) {
  sem_init(&interrupted, 0, 0);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Handle(SIGINT, OnInterrupt);
  Handle(SIGTERM, OnInterrupt);
  const bool under_nohup = std::signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!under_nohup) Handle(SIGHUP, OnInterrupt);
  std::thread(Watch, canceller, pthread_self()).detach();
}

absl::Status CheckInterrupt() {
  return received == 0 ? absl::OkStatus() : absl::CancelledError("interrupted");
}

void ExitIfInterrupted() {
  if (received == 0) return;
  std::signal(received, SIG_DFL);
  std::raise(received);
}

}  // namespace hingerot::cli
