// Protocol Buffers' wire format over scattered bytes, so that pixels are not copied on their way
// out and are copied once on their way in.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"

namespace hingerot::client::internal {

// Bytes in order, owned elsewhere.
using Pieces = std::vector<std::string_view>;

size_t SizeOf(const Pieces& pieces);
void CopyTo(const Pieces& pieces, uint8_t* out);
void AppendTo(const Pieces& pieces, std::string& out);

// The error for a response that breaks the protocol.
absl::Status Malformed(std::string_view what);

// Replaces the contents of `message`.
absl::Status Parse(const Pieces& pieces, google::protobuf::MessageLite& message);

// The parts of a StreamFramesResponse, StreamMapsResponse or RotateResponse, which number their
// fields alike. They point into the message.
struct Parts {
  bool has_shape = false;
  Pieces shape;     // PictureInfo or MapInfo.
  Pieces summary;   // StreamInfo or RotateResult.
  Pieces metadata;  // Bytes.
  Pieces delta;     // Delta.
  Pieces frames;    // Frames.
  Pieces payload;   // The bytes of `key` or `data`.
};

absl::StatusOr<Parts> SplitResponse(const Pieces& message);

// A serialized request, as pieces that each keep their bytes alive.
struct SharedPiece {
  std::string_view bytes;
  std::shared_ptr<const void> owner;
};
using Request = std::vector<SharedPiece>;

// Long `bytes` fields are not copied: their pieces point into `message`, and own it.
absl::StatusOr<Request> Serialize(std::shared_ptr<const google::protobuf::MessageLite> message);

// One `bytes` field. Added to the end of a request, it overrides an earlier value.
SharedPiece SerializeField(int number, const std::string& value);

}  // namespace hingerot::client::internal
