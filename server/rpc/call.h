// One running RPC, as its handler sees it. No gRPC type appears here.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "hingerot/core/resources.h"
#include "server/capacity/limits.h"

namespace google::protobuf {
class MessageLite;
}

namespace hingerot::server {

// The most payload that a handler puts in one response, which leaves room under 1 MiB for the
// message's other fields.
inline constexpr size_t kChunkBytes = size_t{896} << 10;

// Bytes that go out without being copied. They must not change while anyone but the handler
// holds `owner`, which can be a little longer than the Write that sends them.
struct SharedBytes {
  std::span<const uint8_t> bytes;
  std::shared_ptr<const void> owner;
};

// Used from the handler's thread only.
class Call {
 public:
  virtual ~Call() = default;

  virtual const Limits& limits() const = 0;

  // The shared workers and hinge cache, and a test for cancellation, deadline and shutdown.
  virtual const Resources& resources() const = 0;

  // Counts `bytes` more against the memory of all running calls, until this call ends. Call it
  // before allocating. RESOURCE_EXHAUSTED names `purpose` and the limit. The request itself, and
  // a few messages in flight, are already counted.
  virtual absl::Status Reserve(uint64_t bytes, std::string_view purpose) = 0;

  // Compresses the responses. Requires: nothing has been written.
  virtual void Compress() = 0;

  // Sends a response, waiting while the reader is behind. Fails once the call is over.
  virtual absl::Status Write(const google::protobuf::MessageLite& response) = 0;

  // The same, with the response's bytes field number `field` set to `tail`.
  virtual absl::Status Write(const google::protobuf::MessageLite& response, int field,
                             SharedBytes tail) = 0;

  // Adds to the frames reported in the log and the metrics.
  virtual void CountFrames(uint64_t frames) = 0;
};

}  // namespace hingerot::server
