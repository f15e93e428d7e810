// Streams that the caller pulls, one frame, map or hinge at a time:
//
//   while (stream.Next()) Use(stream.bytes());
//   if (!stream.status().ok()) ...
//
// One thread uses a stream at a time, and it may outlive its Client. Destroying it cancels the
// call. A broken connection is resumed inside Next(), and nothing is lost or repeated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "hingerot/client/internal/batch.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client {

class Client;

namespace internal {
class FrameDecoder;
class RetryingCall;
}  // namespace internal

// A hinge's primary triple, as v1::Hinge defines it.
struct Triple {
  int32_t p = 0;
  int32_t q = 0;
  int32_t k = 0;

  friend bool operator==(const Triple&, const Triple&) = default;
};

// An angle at a hinge.
struct HingeSide {
  Triple triple;
  int side = 0;  // -1 just before the hinge, 0 on it, +1 just after it.
};

// What FrameStream and MapStream share: one buffer, which each Next() turns into the next frame.
class BufferStream {
 public:
  BufferStream(BufferStream&&) noexcept;
  BufferStream& operator=(BufferStream&&) noexcept;

  // Moves to the next frame, or returns false at the end or on failure. Frames that have already
  // arrived are still given after a cancellation or the deadline.
  bool Next() {
    if (batch_.applied == batch_.count && !Refill()) return false;
    batch_.ApplyFrame();
    return true;
  }

  // Why Next() returned false: OK at the end of the schedule.
  const absl::Status& status() const { return status_; }

  const v1::StreamInfo& info() const;

  // The rest describe the current frame. They need the latest Next() to have returned true.

  // The whole frame. The next Next() overwrites it.
  std::span<const uint8_t> bytes() const { return batch_.buffer; }
  // Its place in the schedule, from 0.
  uint64_t index() const { return batch_.first_index + batch_.applied - 1; }
  // Its exact angle, as text that is made on demand. However long it is, MapState.angle and an
  // absolute Rotate accept it.
  std::string angle() const;
  // Its angle as numbers, if the server named it by a hinge.
  std::optional<HingeSide> hinge() const;
  // With this as its `position`, the same request continues after the current frame. Only the
  // last frame of each message has one; for the others it is empty.
  std::string position() const;

 protected:
  explicit BufferStream(std::unique_ptr<internal::FrameDecoder> decoder);
  ~BufferStream();

  const internal::FrameDecoder& decoder() const { return *decoder_; }

 private:
  bool Refill();

  internal::Batch batch_;
  std::unique_ptr<internal::FrameDecoder> decoder_;
  absl::Status status_;
};

// A picture at a series of angles.
class FrameStream : public BufferStream {
 public:
  // The shape of every frame.
  const v1::PictureInfo& picture() const;
  // The caller's own bytes, when the stream started from a state that holds some.
  const std::string& metadata() const;

 private:
  friend class Client;
  using BufferStream::BufferStream;
};

// The image of one point, in pixels.
struct MapPoint {
  int16_t x = 0;
  int16_t y = 0;
};

// A rotation map at a series of angles.
class MapStream : public BufferStream {
 public:
  // The points of the disk, row by row.
  const v1::MapInfo& map() const;
  // The current image of the disk's point number `i`, which is less than map().point_count().
  MapPoint point(size_t i) const { return internal::Load<MapPoint>(bytes().data(), i); }

 private:
  friend class Client;
  using BufferStream::BufferStream;
};

// The hinges of a range, in order.
class HingeStream {
 public:
  HingeStream(HingeStream&&) noexcept;
  HingeStream& operator=(HingeStream&&) noexcept;
  ~HingeStream();

  // Moves to the next hinge, or returns false at the end or on failure.
  bool Next() { return ++current_ < count_ || Refill(); }

  // Why Next() returned false: OK at the end of the range.
  const absl::Status& status() const { return status_; }

  // The current hinge, and its angle in [0, 360) rounded for people to read.
  Triple triple() const { return internal::Load<Triple>(batch_.hinges().data(), current_); }
  double degrees() const { return internal::Load<double>(batch_.degrees().data(), current_); }

 private:
  friend class Client;
  HingeStream(std::unique_ptr<internal::RetryingCall> call, bool from_start);

  bool Refill();
  absl::Status ReadBatch();

  std::unique_ptr<internal::RetryingCall> call_;  // Null once the stream has ended.
  v1::ListHingesResponse batch_;
  size_t current_ = 0;
  size_t count_ = 0;
  std::optional<uint64_t> received_;  // Hinges since the start of the range, if known.
  absl::Status status_;
};

}  // namespace hingerot::client
