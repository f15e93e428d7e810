#include "hingerot/client/streams.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/frame_decoder.h"
#include "client/src/retrying_call.h"
#include "client/src/wire.h"

namespace hingerot::client {

BufferStream::BufferStream(std::unique_ptr<internal::FrameDecoder> decoder)
    : decoder_(std::move(decoder)) {}
BufferStream::BufferStream(BufferStream&&) noexcept = default;
BufferStream& BufferStream::operator=(BufferStream&&) noexcept = default;
BufferStream::~BufferStream() = default;

bool BufferStream::Refill() {
  status_.Update(decoder_->Advance(batch_));
  return batch_.count > 0;
}

const v1::StreamInfo& BufferStream::info() const { return decoder_->info(); }

std::optional<HingeSide> BufferStream::hinge() const {
  const v1::Frames& frames = decoder_->frames();
  if (frames.hinges().empty()) return std::nullopt;
  const size_t i = batch_.applied - 1;
  const int side = internal::Load<int8_t>(frames.sides().data(), i);
  return HingeSide{internal::Load<Triple>(frames.hinges().data(), i), (side > 0) - (side < 0)};
}

std::string BufferStream::angle() const {
  const std::optional<HingeSide> at = hinge();
  if (!at) return decoder_->frames().angles(static_cast<int>(batch_.applied - 1));
  constexpr const char* kSides[] = {"-", "", "+"};
  return absl::StrCat(decoder_->lattice() == v1::LATTICE_CORNER ? "corner:" : "hinge:",
                      at->triple.p, ",", at->triple.q, ",", at->triple.k, kSides[at->side + 1]);
}

std::string BufferStream::position() const {
  return batch_.applied == batch_.count ? decoder_->frames().position() : std::string();
}

const v1::PictureInfo& FrameStream::picture() const { return decoder().picture(); }
const std::string& FrameStream::metadata() const { return decoder().metadata(); }
const v1::MapInfo& MapStream::map() const { return decoder().map(); }

HingeStream::HingeStream(std::unique_ptr<internal::RetryingCall> call, bool from_start)
    : call_(std::move(call)) {
  if (from_start) received_ = 0;
  Refill();
  current_ = static_cast<size_t>(-1);  // Next() wraps it to the first hinge.
}

HingeStream::HingeStream(HingeStream&&) noexcept = default;
HingeStream& HingeStream::operator=(HingeStream&&) noexcept = default;
HingeStream::~HingeStream() = default;

bool HingeStream::Refill() {
  current_ = count_ = 0;
  while (call_ != nullptr && count_ == 0) {
    status_ = ReadBatch();
    if (!status_.ok()) call_.reset();
  }
  return count_ > 0;
}

absl::Status HingeStream::ReadBatch() {
  const absl::StatusOr<const internal::Pieces*> message = call_->Read();
  if (!message.ok()) return message.status();
  if (*message == nullptr) {
    call_.reset();
    return absl::OkStatus();
  }
  if (absl::Status status = internal::Parse(**message, batch_); !status.ok()) return status;
  const size_t count = batch_.degrees().size() / sizeof(double);
  if (batch_.degrees().size() != count * sizeof(double) ||
      batch_.hinges().size() != count * sizeof(Triple)) {
    return internal::Malformed("the arrays of a batch of hinges disagree in length");
  }
  if (count == 0) return absl::OkStatus();
  if (received_ && batch_.count() != *received_ + count) {
    return internal::Malformed("a batch of hinges does not follow the one before");
  }
  received_ = batch_.count();
  count_ = count;
  call_->Checkpoint(v1::ListHingesRequest::kPositionFieldNumber, batch_.position());
  return absl::OkStatus();
}

}  // namespace hingerot::client
