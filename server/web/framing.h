// The bodies of gRPC-Web. A frame is a byte of flags, a 32-bit big-endian length and so many bytes.
// A request is one frame. A response is a frame for each message, and then one of trailers.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/capacity/limits.h"
#include "server/rpc/call.h"
#include "server/transport/upload.h"

namespace hingerot::server::web {

// Text is the same frames in base64.
enum class Encoding { kBinary, kText };

// None unless the media type is gRPC-Web with Protobuf messages.
std::optional<Encoding> EncodingOf(std::string_view content_type);
std::string ContentType(Encoding encoding);

// The value of a grpc-timeout header, such as "250m", held to a year. None if it is malformed.
std::optional<std::chrono::nanoseconds> ParseTimeout(std::string_view text);

// Reads a request's body, however it is cut into parts. It holds only what has arrived, and refuses
// a message that is too large as soon as it has the length. It is of no use after an error.
class RequestDecoder {
 public:
  RequestDecoder(Encoding encoding, const Limits& limits) : encoding_(encoding), limits_(limits) {}

  absl::Status Add(std::string_view part);
  absl::StatusOr<Upload> Finish() &&;

 private:
  absl::StatusOr<std::string> DecodeBase64(std::string_view text);
  absl::Status AddBytes(std::string_view bytes);

  const Encoding encoding_;
  const Limits limits_;
  std::string prefix_;
  std::vector<std::string> pieces_;
  uint32_t missing_bytes_ = 0;
  // For base64.
  uint32_t bits_ = 0;
  int bit_count_ = 0;
  int64_t filler_allowed_ = 8;
};

std::string MessageFrame(std::span<const SharedBytes> pieces, Encoding encoding);

// `details` is a serialized google.rpc.Status, or empty.
std::string TrailerFrame(const absl::Status& status, const std::string& details, Encoding encoding);

// Writes as %XX all that could not stand in a header, so that decodeURIComponent restores it.
std::string PercentEncode(std::string_view text);

}  // namespace hingerot::server::web
