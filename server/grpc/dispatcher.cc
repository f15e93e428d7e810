#include "server/grpc/dispatcher.h"

#include <system_error>
#include <tuple>
#include <utility>

#include "hingerot/core/errors.h"

namespace hingerot::server {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Idle threads to keep, so that short calls do not each start one.
constexpr int kMostWaiting = 8;
// Calls to have asked for. One that arrives beyond them waits in gRPC, where a shutdown drops it.
constexpr int kExpected = 16;
// A status normally goes at once.
constexpr auto kBeforeLingering = 10ms;
constexpr auto kLongestLinger = 10min;
constexpr auto kSweepPeriod = 20ms;
// What gRPC itself keeps for a call, generously.
constexpr uint64_t kBytesPerLingering = uint64_t{256} << 10;

}  // namespace

Dispatcher::Dispatcher(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& arrivals,
                       Handler handler, uint64_t linger_bytes)
    : service_(service),
      arrivals_(arrivals),
      handler_(std::move(handler)),
      linger_bytes_(linger_bytes),
      sweeper_([this] { Sweep(); }) {
  const std::lock_guard lock(workers_mutex_);
  for (int i = 0; i < kExpected; ++i) Expect();
  workers_.push_back(std::async(std::launch::async, [this] { Work(); }));
}

Dispatcher::~Dispatcher() {
  std::list<std::future<void>> workers;
  {
    const std::lock_guard lock(workers_mutex_);
    arrivals_.Shutdown();
    closed_ = true;
    workers.swap(workers_);
  }
  workers.clear();  // Waits for them.
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  sweeper_.join();
}

void Dispatcher::StopLingering() {
  const std::lock_guard lock(mutex_);
  linger_bytes_ = 0;
}

// The queue owns the call until Work takes it out.
void Dispatcher::Expect() { std::ignore = new GrpcCall(service_, arrivals_); }

bool Dispatcher::LeaveWaiting() {
  const std::lock_guard lock(workers_mutex_);
  if (closed_) return false;
  Expect();
  if (--waiting_ > 0) return true;
  try {
    workers_.push_back(std::async(std::launch::async, [this] { Work(); }));
  } catch (const std::system_error&) {
    return false;
  }
  ++waiting_;
  return true;
}

bool Dispatcher::ResumeWaiting() {
  const std::lock_guard lock(workers_mutex_);
  if (waiting_ < kMostWaiting) {
    ++waiting_;
    return true;
  }
  workers_.remove_if(
      [](const auto& worker) { return worker.wait_for(0s) == std::future_status::ready; });
  return false;
}

void Dispatcher::Work() {
  void* tag = nullptr;
  for (bool arrived = false, needed = true; needed && arrivals_.Next(&tag, &arrived);) {
    std::unique_ptr<GrpcCall> call(static_cast<GrpcCall*>(tag));
    if (!arrived) continue;
    Ending ending =
        LeaveWaiting()
            ? handler_(*call)
            : Ending{Blame(
                  absl::ResourceExhaustedError("the server cannot start a thread; try again later"),
                  {reasons::kServerBusy})};
    Conclude(std::move(call), std::move(ending));
    needed = ResumeWaiting();
  }
}

void Dispatcher::Conclude(std::unique_ptr<GrpcCall> call, Ending ending) {
  const uint64_t bytes = ending.unsent_bytes + kBytesPerLingering;
  call->Finish(std::move(ending));
  if (call->Ended(kBeforeLingering)) return;
  const std::lock_guard lock(mutex_);
  newly_lingering_.push_back({std::move(call), bytes, Clock::now() + kLongestLinger});
  changed_.notify_one();
}

void Dispatcher::Sweep() {
  std::list<Lingering> lingering;  // Oldest first.
  while (true) {
    std::unique_lock lock(mutex_);
    if (lingering.empty()) {
      changed_.wait(lock, [&] { return stopping_ || !newly_lingering_.empty(); });
      if (stopping_) return;
    }
    lingering.splice(lingering.end(), newly_lingering_);
    uint64_t room = linger_bytes_;
    lock.unlock();
    for (auto it = lingering.rbegin(); it != lingering.rend(); ++it) {
      if (it->abandoned) continue;
      if (it->bytes <= room && Clock::now() < it->deadline) {
        room -= it->bytes;
      } else {
        it->call->Abandon();
        it->abandoned = true;
      }
    }
    lingering.remove_if([](const Lingering& entry) { return entry.call->Ended(0ms); });
    if (!lingering.empty()) std::this_thread::sleep_for(kSweepPeriod);
  }
}

}  // namespace hingerot::server
