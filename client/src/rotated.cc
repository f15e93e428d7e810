#include "client/src/rotated.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/shapes.h"
#include "core/support/huge_pages.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::client::internal {

RotatedBuilder::RotatedBuilder(const v1::RotateRequest& request, const CallOptions& options)
    : asked_(request.options()),
      planes_(std::max(request.image().planes(), 1u)),
      is_state_(request.return_state()),
      options_(options) {}

absl::Status RotatedBuilder::Start() {
  HINGEROT_ASSIGN_OR_RETURN(const uint64_t plane_bytes, BufferBytes(rotated_.picture, options_));
  const uint64_t bytes = rotated_.result.data_bytes();
  if (is_state_ ? bytes == 0 : bytes % planes_ != 0 || bytes / planes_ != plane_bytes) {
    return Malformed("the length of the data does not fit the picture");
  }
  if (!is_state_) HINGEROT_RETURN_IF_ERROR(CheckConfirmed(asked_, rotated_.picture));
  HINGEROT_RETURN_IF_ERROR(CheckBufferCap(bytes, options_));
  complete_ = false;
  rotated_.metadata.clear();
  rotated_.data.clear();
  try {
    rotated_.data.reserve(bytes);
    support::PreferHugePages(rotated_.data.data(), bytes);
  } catch (const std::exception&) {
    return absl::ResourceExhaustedError(absl::StrCat("no memory for ", bytes, " bytes"));
  }
  return absl::OkStatus();
}

absl::Status RotatedBuilder::TakeChunk(const Pieces& message, bool first) {
  HINGEROT_ASSIGN_OR_RETURN(const Parts parts, SplitResponse(message));
  if (first) {
    HINGEROT_RETURN_IF_ERROR(Parse(parts.shape, rotated_.picture));
    HINGEROT_RETURN_IF_ERROR(Parse(parts.summary, rotated_.result));
    HINGEROT_RETURN_IF_ERROR(Start());
  }
  const size_t metadata = rotated_.metadata.size() + SizeOf(parts.metadata);
  const size_t data = rotated_.data.size() + SizeOf(parts.payload);
  if (metadata > rotated_.picture.metadata_bytes() || data > rotated_.result.data_bytes()) {
    return Malformed("there is more data than announced");
  }
  AppendTo(parts.metadata, rotated_.metadata);
  AppendTo(parts.payload, rotated_.data);
  complete_ = metadata == rotated_.picture.metadata_bytes() && data == rotated_.result.data_bytes();
  return absl::OkStatus();
}

absl::Status RotatedBuilder::TakeFormula(const Pieces& message, bool first,
                                         FormulaPainter& painter) {
  const v1::PictureInfo& picture = rotated_.picture;
  if (first) {
    v1::StreamFormulasResponse header;
    HINGEROT_RETURN_IF_ERROR(Parse(message, header));
    rotated_.picture = header.picture();
    rotated_.result = header.start();
    HINGEROT_RETURN_IF_ERROR(painter.Complete(rotated_.picture));
    HINGEROT_ASSIGN_OR_RETURN(const uint64_t plane_bytes, BufferBytes(picture, options_));
    rotated_.result.set_data_bytes(plane_bytes * planes_);
    HINGEROT_RETURN_IF_ERROR(Start());
  }
  HINGEROT_ASSIGN_OR_RETURN(const Parts parts, SplitResponse(message));
  if (!parts.payload.empty()) rotated_.data.resize(rotated_.result.data_bytes());
  if (parts.payload.empty() && parts.delta.empty()) return absl::OkStatus();
  if (rotated_.data.empty()) return Malformed("corrections have no formula to apply to");
  const size_t plane_bytes = rotated_.data.size() / planes_;
  v1::Delta delta;
  for (uint32_t plane = 0; plane < planes_; ++plane) {
    auto* const out = reinterpret_cast<uint8_t*>(rotated_.data.data()) + plane * plane_bytes;
    if (!parts.payload.empty()) HINGEROT_RETURN_IF_ERROR(painter.Draw(parts.payload, plane, out));
    HINGEROT_RETURN_IF_ERROR(painter.Translate(parts.delta, plane, delta));
    Batch{{out, plane_bytes}, picture.pixel_bytes(), delta.cells().data(), delta.values().data()}
        .WriteUpTo(static_cast<uint32_t>(delta.cells().size() / sizeof(uint32_t)));
  }
  complete_ = !parts.frames.empty();
  return absl::OkStatus();
}

absl::StatusOr<Rotated> RotatedBuilder::Finish() {
  if (!complete_) return Malformed("the answer ended early");
  return std::move(rotated_);
}

}  // namespace hingerot::client::internal
