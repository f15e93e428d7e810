#include "client/src/frame_decoder.h"

#include <algorithm>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/shapes.h"
#include "core/support/huge_pages.h"
#include "hingerot/client/streams.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::client::internal {
namespace {

static_assert(int{v1::StreamFormulasRequest::kPositionFieldNumber} ==
              v1::StreamFramesRequest::kPositionFieldNumber);

// A key frame is handed on as a batch of one frame with no writes.
constexpr char kNoWrites[sizeof(uint32_t)] = {};

// These two run over every write and frame, so they gather their verdict without branching.
bool AllBelow(const std::string& packed, uint64_t bound) {
  uint32_t most = 0;
  const size_t count = packed.size() / sizeof(uint32_t);
  for (size_t i = 0; i < count; ++i) most = std::max(most, Load<uint32_t>(packed.data(), i));
  return most < bound;
}

bool RisesUpTo(const std::string& packed, uint32_t bound) {
  bool rising = true;
  uint32_t last = 0;
  const size_t count = packed.size() / sizeof(uint32_t);
  for (size_t i = 0; i < count; ++i) {
    const uint32_t value = Load<uint32_t>(packed.data(), i);
    rising &= value >= last;
    last = value;
  }
  return rising && last <= bound;
}

bool IsEmpty(const v1::Delta& delta) {
  return delta.cells().empty() && delta.values().empty() && delta.ends().empty();
}

bool NamesEveryFrame(const v1::Frames& frames) {
  const size_t count = frames.count();
  if (frames.hinges().empty()) return static_cast<size_t>(frames.angles_size()) == count;
  return frames.hinges().size() == count * sizeof(Triple) && frames.sides().size() == count;
}

}  // namespace

FrameDecoder::FrameDecoder(Kind kind, std::unique_ptr<RetryingCall> call, bool from_start,
                           std::unique_ptr<FormulaPainter> painter)
    : kind_(kind), call_(std::move(call)), painter_(std::move(painter)) {
  if (from_start) next_index_ = 0;
}

absl::Status FrameDecoder::Open() {
  do {
    if (absl::Status status = ReadMessage(); !status.ok()) return status;
  } while (!ended_ && (buffer_ == nullptr || metadata_.size() < picture_.metadata_bytes()));
  return absl::OkStatus();
}

absl::Status FrameDecoder::Advance(Batch& batch) {
  absl::Status status;
  // The writes after a message's last end belong to the frame that follows.
  if (batch.count > 0) batch.WriteUpTo(write_count());
  while (status.ok() && !ended_ && pending_.count == 0) status = ReadMessage();
  if (!status.ok() || ended_) {
    ended_ = true;
    pending_ = {};
    call_->Abandon();
  }
  batch = std::exchange(pending_, {});
  return status;
}

absl::Status FrameDecoder::ReadMessage() {
  const absl::StatusOr<const Pieces*> message = call_->Read();
  if (!message.ok()) return message.status();
  if (*message == nullptr) {
    ended_ = true;
    return CheckEnd();
  }
  const absl::StatusOr<Parts> parts = SplitResponse(**message);
  if (!parts.ok()) return parts.status();
  absl::Status status = TakeHeader(*parts);
  if (status.ok() && kind_ == Kind::kPictures) status = TakeMetadata(parts->metadata);
  if (status.ok()) status = Parse(parts->frames, frames_);
  if (status.ok()) status = painter_ != nullptr ? TakeFormula(*parts) : TakePixels(*parts);
  if (status.ok() && frames_.count() > 0) status = TakeFrames();
  return status;
}

absl::Status FrameDecoder::TakeHeader(const Parts& parts) {
  if (parts.has_shape != call_->first_of_attempt()) {
    return Malformed("the shape must come in the first message, and only there");
  }
  if (!parts.has_shape) return absl::OkStatus();
  metadata_received_ = key_received_ = 0;
  has_key_ = mid_frame_ = false;
  if (buffer_ == nullptr) {
    if (absl::Status status = Parse(parts.summary, info_); !status.ok()) return status;
    return TakeShape(parts.shape);
  }
  // Replicas may differ in release, and so in the fields that this one does not know.
  v1::PictureInfo picture;
  v1::MapInfo map;
  auto& shape = kind_ == Kind::kMaps ? static_cast<google::protobuf::Message&>(map) : picture;
  if (absl::Status status = Parse(parts.shape, shape); !status.ok()) return status;
  shape.DiscardUnknownFields();
  if (shape.SerializeAsString() != shape_) return Malformed("the resumed stream has another shape");
  return absl::OkStatus();
}

absl::Status FrameDecoder::TakeShape(const Pieces& shape) {
  const bool maps = kind_ == Kind::kMaps;
  auto& kept = maps ? static_cast<google::protobuf::Message&>(map_) : picture_;
  if (absl::Status status = Parse(shape, kept); !status.ok()) return status;
  kept.DiscardUnknownFields();
  shape_ = kept.SerializeAsString();
  if (painter_ != nullptr) HINGEROT_RETURN_IF_ERROR(painter_->Complete(picture_));
  const absl::StatusOr<uint64_t> bytes =
      maps ? BufferBytes(map_, call_->options()) : BufferBytes(picture_, call_->options());
  if (!bytes.ok()) return bytes.status();
  buffer_.reset(new (std::nothrow) uint8_t[*bytes]);
  if (buffer_ == nullptr) {
    return absl::ResourceExhaustedError(
        absl::StrCat("no memory for a frame of ", *bytes, " bytes"));
  }
  buffer_bytes_ = *bytes;
  support::PreferHugePages(buffer_.get(), buffer_bytes_);
  cell_bytes_ = maps ? sizeof(MapPoint) : picture_.pixel_bytes();
  return absl::OkStatus();
}

absl::Status FrameDecoder::TakeMetadata(const Pieces& chunk) {
  const size_t start = metadata_received_;
  metadata_received_ += SizeOf(chunk);
  if (metadata_received_ > picture_.metadata_bytes()) return Malformed("too much metadata");
  if (metadata_.size() < picture_.metadata_bytes()) {
    metadata_.resize(start);
    AppendTo(chunk, metadata_);
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::TakePixels(const Parts& parts) {
  HINGEROT_RETURN_IF_ERROR(Parse(parts.delta, delta_));
  return parts.payload.empty() ? TakeDelta() : TakeKey(parts.payload);
}

// A formula has the place of a key in its message, and corrections that of a delta.
absl::Status FrameDecoder::TakeFormula(const Parts& parts) {
  if (!parts.payload.empty()) {
    HINGEROT_RETURN_IF_ERROR(painter_->Draw(parts.payload, 0, buffer_.get()));
    has_key_ = mid_frame_ = true;
  }
  HINGEROT_RETURN_IF_ERROR(painter_->Translate(parts.delta, 0, delta_));
  return TakeDelta();
}

absl::Status FrameDecoder::TakeKey(const Pieces& chunk) {
  if (!IsEmpty(delta_)) return Malformed("a message has both a key and a delta");
  if (metadata_.size() < picture_.metadata_bytes()) return Malformed("the metadata is cut short");
  const size_t size = SizeOf(chunk);
  if (size > buffer_bytes_ - key_received_) return Malformed("a key frame is too long");
  CopyTo(chunk, buffer_.get() + key_received_);
  key_received_ += size;
  const bool complete = key_received_ == buffer_bytes_;
  if (frames_.count() != (complete ? 1 : 0)) return Malformed("a key frame has the wrong length");
  mid_frame_ = !complete;
  if (!complete) return absl::OkStatus();
  key_received_ = 0;
  has_key_ = true;
  pending_ = {.buffer = {buffer_.get(), buffer_bytes_}, .ends = kNoWrites, .count = 1};
  return absl::OkStatus();
}

absl::Status FrameDecoder::TakeDelta() {
  const uint32_t count = frames_.count();
  if (count == 0 && IsEmpty(delta_)) return absl::OkStatus();
  if (!has_key_ || key_received_ > 0) return Malformed("a delta has no key frame to apply to");
  const size_t writes = write_count();
  if (delta_.cells().size() != writes * sizeof(uint32_t) ||
      delta_.values().size() != writes * cell_bytes_ ||
      delta_.ends().size() != count * sizeof(uint32_t)) {
    return Malformed("the arrays of a delta disagree in length");
  }
  if (!AllBelow(delta_.cells(), buffer_bytes_ / cell_bytes_)) {
    return Malformed("a delta writes outside the frame");
  }
  if (!RisesUpTo(delta_.ends(), writes)) return Malformed("the ends of a delta are out of order");
  pending_ = {.buffer = {buffer_.get(), buffer_bytes_},
              .cell_bytes = cell_bytes_,
              .cells = delta_.cells().data(),
              .values = delta_.values().data(),
              .ends = delta_.ends().data(),
              .count = count};
  mid_frame_ = count == 0 || Load<uint32_t>(pending_.ends, count - 1) < writes;
  if (count == 0) pending_.WriteUpTo(writes);
  return absl::OkStatus();
}

absl::Status FrameDecoder::TakeFrames() {
  if (!NamesEveryFrame(frames_)) return Malformed("some frames have no angle");
  const uint64_t first = frames_.first_index();
  if (first != next_index_.value_or(first)) {
    return Malformed(absl::StrCat("frame ", first, " came in place of frame ", *next_index_));
  }
  pending_.first_index = first;
  next_index_ = first + frames_.count();
  if (!info_.frame_count_is_estimate() && *next_index_ > info_.frame_count()) {
    return Malformed("there are more frames than announced");
  }
  call_->Checkpoint(kind_ == Kind::kMaps ? int{v1::StreamMapsRequest::kPositionFieldNumber}
                                         : int{v1::StreamFramesRequest::kPositionFieldNumber},
                    frames_.position());
  return absl::OkStatus();
}

absl::Status FrameDecoder::CheckEnd() const {
  const bool frames_missing = !info_.frame_count_is_estimate() &&
                              next_index_.value_or(info_.frame_count()) < info_.frame_count();
  if (buffer_ == nullptr || metadata_.size() < picture_.metadata_bytes() || mid_frame_ ||
      frames_missing) {
    return Malformed("the stream ended early");
  }
  return absl::OkStatus();
}

}  // namespace hingerot::client::internal
