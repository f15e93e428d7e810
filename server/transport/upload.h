// From the bytes that a caller sent to a request, within the limits.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "server/capacity/admission.h"
#include "server/capacity/limits.h"

namespace google::protobuf {
class Message;
}

namespace hingerot::server {

// The most that Limits::request_bytes can usefully be: Protobuf stops just short of 2 GiB.
inline constexpr uint64_t kMaxRequestBytes = uint64_t{2047} << 20;

// A message as it came off the wire.
struct Upload {
  std::vector<std::span<const uint8_t>> pieces;
  std::shared_ptr<const void> owner;  // Of the pieces.
  bool compressed = false;            // With gzip or zlib.

  uint64_t size() const;
};

// OUT_OF_RANGE, naming the limit, for a request of more bytes than it allows.
absl::Status CheckRequestSize(uint64_t bytes, const Limits& limits);

// Checks the size, reserves the memory, parses and frees the upload, in that order. On success
// `ticket` is left holding the size of the request.
absl::Status ParseRequest(Upload upload, const Limits& limits, Admission::Ticket& ticket,
                          google::protobuf::Message& request);

}  // namespace hingerot::server
