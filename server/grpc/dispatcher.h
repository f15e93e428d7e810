// Gives each call of gRPC's generic service a thread, and sees its status off.
#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <list>
#include <memory>
#include <mutex>
#include <thread>

#include "server/grpc/grpc_call.h"

namespace hingerot::server {

// Its threads are its own, so streams of gRPC's reflection service cannot use them up. A thread
// that waits for a call serves it too, once another has taken its place. Thread-safe.
class Dispatcher {
 public:
  using Handler = std::function<Ending(GrpcCall&)>;

  // Starts at once. A call whose client has yet to take its last message lingers without a thread;
  // such calls may keep `linger_bytes` alive together, and past that the oldest are abandoned.
  Dispatcher(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& arrivals,
             Handler handler, uint64_t linger_bytes);
  // Shuts `arrivals` down. Requires: the server's Shutdown has returned.
  ~Dispatcher();

  // Abandons the calls that linger, now and later.
  void StopLingering();

 private:
  struct Lingering {
    std::unique_ptr<GrpcCall> call;
    uint64_t bytes;
    std::chrono::steady_clock::time_point deadline;
    bool abandoned = false;
  };

  void Expect();
  // Asks for another call, and sees that a thread waits for it. False if none can start.
  bool LeaveWaiting();
  // False if enough threads wait already.
  bool ResumeWaiting();
  void Work();
  void Conclude(std::unique_ptr<GrpcCall> call, Ending ending);
  void Sweep();

  grpc::AsyncGenericService& service_;
  grpc::ServerCompletionQueue& arrivals_;
  const Handler handler_;

  std::mutex workers_mutex_;
  std::list<std::future<void>> workers_;
  int waiting_ = 1;  // Workers that serve no call.
  bool closed_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Lingering> newly_lingering_;
  uint64_t linger_bytes_;
  bool stopping_ = false;
  std::thread sweeper_;
};

}  // namespace hingerot::server
