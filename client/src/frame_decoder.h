// Turns the messages of a frame or map stream into batches of checked writes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "client/src/formulas.h"
#include "client/src/retrying_call.h"
#include "client/src/wire.h"
#include "hingerot/client/internal/batch.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client::internal {

class FrameDecoder {
 public:
  enum class Kind { kPictures, kMaps };

  // `from_start` is false if the request has a position, so that the first index is not known.
  // Given a painter, the call is one of StreamFormulas.
  FrameDecoder(Kind kind, std::unique_ptr<RetryingCall> call, bool from_start,
               std::unique_ptr<FormulaPainter> painter);

  // Reads until the shape and the metadata are known.
  absl::Status Open();

  // Replaces `batch`, whose frames have all been applied, with one that has at least one frame.
  // Leaves it empty at the end of the stream and on failure, which both end the call.
  absl::Status Advance(Batch& batch);

  const v1::PictureInfo& picture() const { return picture_; }
  const v1::MapInfo& map() const { return map_; }
  const v1::StreamInfo& info() const { return info_; }
  const std::string& metadata() const { return metadata_; }
  // The names of the latest batch's frames.
  const v1::Frames& frames() const { return frames_; }
  v1::Lattice lattice() const { return kind_ == Kind::kMaps ? map_.lattice() : picture_.lattice(); }

 private:
  // Reads one message into `pending_`, or sets `ended_`.
  absl::Status ReadMessage();
  absl::Status TakeHeader(const Parts& parts);
  absl::Status TakeShape(const Pieces& shape);
  absl::Status TakeMetadata(const Pieces& chunk);
  absl::Status TakeKey(const Pieces& chunk);
  absl::Status TakePixels(const Parts& parts);
  absl::Status TakeFormula(const Parts& parts);
  absl::Status TakeDelta();
  absl::Status TakeFrames();
  absl::Status CheckEnd() const;
  uint32_t write_count() const { return delta_.cells().size() / sizeof(uint32_t); }

  const Kind kind_;
  std::unique_ptr<RetryingCall> call_;
  std::unique_ptr<FormulaPainter> painter_;
  bool ended_ = false;

  v1::PictureInfo picture_;
  v1::MapInfo map_;
  v1::StreamInfo info_;
  std::string shape_;  // As first received, to compare with that of a resumed stream.
  std::string metadata_;
  size_t metadata_received_ = 0;  // In this attempt.

  std::unique_ptr<uint8_t[]> buffer_;
  size_t buffer_bytes_ = 0;
  size_t cell_bytes_ = 0;
  size_t key_received_ = 0;  // Of a key frame that is still incomplete.
  bool has_key_ = false;     // Whether this attempt has filled the buffer.
  bool mid_frame_ = false;   // Whether there are writes that belong to no finished frame.
  std::optional<uint64_t> next_index_;

  // The latest message. These keep their memory from one message to the next.
  v1::Delta delta_;
  v1::Frames frames_;
  Batch pending_;
};

}  // namespace hingerot::client::internal
