// The client of hingerot.v1.RotationService. Read this header first; rotation.proto describes
// the requests and what the server does with them.
//
//   absl::StatusOr<Client> client = Client::Connect(connection_options);
//   absl::StatusOr<FrameStream> frames = client->StreamFrames(std::move(request));
//   while (frames->Next()) Show(frames->bytes());
//
// A failure carries the server's own code and message, or one of these:
//   UNAVAILABLE          no server answers at the address, or every retry failed
//   CANCELLED            by CallOptions::canceller
//   DEADLINE_EXCEEDED    by CallOptions::deadline
//   RESOURCE_EXHAUSTED   the answer exceeds CallOptions::max_buffer_bytes
//   UNIMPLEMENTED        the server is too old for an option, and would have ignored it
//   INTERNAL             the server's response breaks the protocol
// hingerot::FaultOf gives the stable reason of a failure, and the path of the field at fault.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "hingerot/client/options.h"
#include "hingerot/client/streams.h"
#include "hingerot/core/errors.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client {

namespace internal {
class Transport;
}

// The whole answer to Rotate.
struct Rotated {
  v1::PictureInfo picture;
  v1::RotateResult result;
  // The caller's own bytes, when the call started from a state that holds some.
  std::string metadata;
  // The pixels or, with `return_state`, the state.
  std::string data;
};

// Thread-safe. Copies share one connection. Requests are taken by value: move a large one in,
// and its pixels go to the network without being copied.
class Client {
 public:
  // Checks the options and reads the files that they name. The first call makes the connection.
  static absl::StatusOr<Client> Connect(const ConnectionOptions& options);

  // For the library and its tests. See channel.h to use a gRPC channel of your own.
  explicit Client(std::shared_ptr<internal::Transport> transport);

  // These two return once the server has accepted the request and described the stream.
  absl::StatusOr<FrameStream> StreamFrames(v1::StreamFramesRequest request,
                                           const CallOptions& options = {}) const;
  absl::StatusOr<MapStream> StreamMaps(v1::StreamMapsRequest request,
                                       const CallOptions& options = {}) const;

  absl::StatusOr<Rotated> Rotate(v1::RotateRequest request, const CallOptions& options = {}) const;

  // Returns once the first hinges have arrived. Both calls set `count_only` themselves.
  absl::StatusOr<HingeStream> ListHinges(v1::ListHingesRequest request,
                                         const CallOptions& options = {}) const;
  absl::StatusOr<uint64_t> CountHinges(v1::ListHingesRequest request,
                                       const CallOptions& options = {}) const;

  absl::StatusOr<v1::LocateResponse> Locate(v1::LocateRequest request,
                                            const CallOptions& options = {}) const;

  // `on_progress`, unless empty, runs on the calling thread with the part done, from 0 to 1. A
  // retry takes it back to 0. A server of version 0.1 ignores `search_centers`, which the result
  // shows in `centers_searched`.
  absl::StatusOr<v1::AlignResult> Align(v1::AlignRequest request,
                                        const std::function<void(double)>& on_progress = {},
                                        const CallOptions& options = {}) const;

  absl::StatusOr<v1::GetInfoResponse> GetInfo(const CallOptions& options = {}) const;

  // Asks the standard grpc.health.v1 service, once: OK if the server is serving, UNAVAILABLE if
  // it is draining or cannot be reached.
  absl::Status CheckHealth(const CallOptions& options = {}) const;

 private:
  std::shared_ptr<internal::Transport> transport_;
};

// Stops gRPC and Protocol Buffers from writing to standard error, for the whole process, unless
// GRPC_VERBOSITY or GRPC_TRACE is set. Call it before starting threads.
void SilenceLibraryLogs();

}  // namespace hingerot::client
