// One call of gRPC's generic service, behind the blocking interface of a Connection.
//
// That service carries every method as a two-way stream of raw bytes, which on the wire is the same
// as a unary or server-streaming call. A call then starts as soon as its headers arrive, so it can
// be refused before its upload is read, and a request can be weighed before it is parsed.
#pragma once

#include <grpcpp/alarm.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/generic/async_generic_service.h>

#include <atomic>
#include <chrono>
#include <optional>

#include "server/transport/connection.h"
#include "server/transport/serve.h"

namespace hingerot::server {

// Its events come on a queue of its own, which the thread that serves it waits on.
class GrpcCall final : public Connection {
 public:
  // Asks for the next call. This object's address then comes out of `arrivals`: with true once it
  // stands for a call, or with false at shutdown.
  GrpcCall(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& arrivals);
  // Waits for the status to go, if there is one.
  ~GrpcCall() override;

  const std::string& path() const { return context_.method(); }

  std::string Header(std::string_view name) const override;
  std::string Peer() const override { return context_.peer(); }
  std::string Certificate() const override;
  std::chrono::system_clock::time_point Deadline() const override { return context_.deadline(); }
  absl::StatusOr<Upload> Read() override;
  void Compress() override;
  bool Write(std::span<const SharedBytes> pieces) override;
  bool IsCancelled() override;
  void Cut() override;

  // Queues the status, behind any message that a cut left half sent.
  void Finish(Ending ending);

  // Whether the status has gone, or the client has, within `wait`. Requires: Finish has run.
  bool Ended(std::chrono::milliseconds wait);

  // Drops what is left of the message. The status may still arrive, but gRPC does not promise it,
  // and some clients report the broken message instead. Requires: Finish has run.
  void Abandon();

 private:
  // Handles one event. False if none came by `deadline`.
  bool Step(gpr_timespec deadline);
  // Waits for the read or write that was started with this object as its tag.
  bool Await();

  grpc::CompletionQueue events_;
  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer request_;
  grpc::Alarm wake_;
  std::atomic<bool> cut_ = false;
  std::optional<bool> succeeded_;  // Of the last read or write, once it is over.
  bool done_ = false;              // Before Finish, only a cancellation sets it.
  bool finished_ = false;
  bool ended_ = false;  // No more events will come.
  Ending ending_;
};

}  // namespace hingerot::server
