#include "server/transport/upload.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/gzip_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/message.h>

#include <algorithm>
#include <deque>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/support/byte_size.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

namespace io = google::protobuf::io;
using google::protobuf::Descriptor;

// An unknown field of 2 bytes on the wire takes some 60 once parsed. No request has repeated
// fields, so a real one has a few dozen in all.
constexpr int kMaxFields = 1000;

// Protobuf grows a field of over 50 MB by doubling when it comes in pieces, which can triple the
// memory. From one piece it allocates once.
constexpr uint64_t kMaxBytesInPieces = 48'000'000;

// One pass over the uncompressed bytes of an upload.
class UploadReader {
 public:
  explicit UploadReader(const Upload& upload) {
    for (const auto piece : upload.pieces) {
      streams_.push_back(&arrays_.emplace_back(piece.data(), static_cast<int>(piece.size())));
    }
    joined_.emplace(streams_.data(), static_cast<int>(streams_.size()));
    if (upload.compressed) inflated_.emplace(&*joined_);
  }

  io::ZeroCopyInputStream* stream() {
    return inflated_ ? static_cast<io::ZeroCopyInputStream*>(&*inflated_) : &*joined_;
  }

 private:
  std::deque<io::ArrayInputStream> arrays_;
  std::vector<io::ZeroCopyInputStream*> streams_;
  std::optional<io::ConcatenatingInputStream> joined_;
  std::optional<io::GzipInputStream> inflated_;
};

// Stops counting once past `most`.
uint64_t InflatedSize(const Upload& upload, uint64_t most) {
  UploadReader reader(upload);
  uint64_t total = 0;
  const void* data = nullptr;
  for (int size = 0; total <= most && reader.stream()->Next(&data, &size);) total += size;
  return total;
}

Upload Flatten(const Upload& upload, uint64_t size) {
  const std::shared_ptr<uint8_t[]> bytes(new uint8_t[size]);
  UploadReader reader(upload);
  io::CodedInputStream(reader.stream()).ReadRaw(bytes.get(), static_cast<int>(size));
  return {.pieces = {{bytes.get(), size}}, .owner = bytes};
}

// Walks a message without storing it. False if it is malformed or uses up `fields_left`.
bool CountFields(io::CodedInputStream& in, const Descriptor& type, int& fields_left) {
  enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };
  while (in.BytesUntilLimit() > 0) {
    const uint32_t tag = in.ReadTag();
    if (tag == 0 || --fields_left < 0) return false;
    const uint32_t wire_type = tag & 7;
    uint64_t value = 0;
    if (wire_type == kFixed64 || wire_type == kFixed32) {
      if (!in.Skip(wire_type == kFixed64 ? 8 : 4)) return false;
    } else if ((wire_type != kVarint && wire_type != kDelimited) || !in.ReadVarint64(&value)) {
      return false;
    }
    if (wire_type != kDelimited) continue;
    if (value > static_cast<uint64_t>(in.BytesUntilLimit())) return false;
    const auto* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
    const Descriptor* inner = field != nullptr ? field->message_type() : nullptr;
    const auto limit = in.PushLimit(static_cast<int>(value));
    if (!(inner ? CountFields(in, *inner, fields_left) : in.Skip(static_cast<int>(value)))) {
      return false;
    }
    in.PopLimit(limit);
  }
  return true;
}

absl::Status Parse(const Upload& upload, google::protobuf::Message& request) {
  int fields_left = kMaxFields;
  UploadReader reader(upload);
  io::CodedInputStream in(reader.stream());
  in.PushLimit(static_cast<int>(upload.size()));
  if (CountFields(in, *request.GetDescriptor(), fields_left) &&
      request.ParseFromZeroCopyStream(UploadReader(upload).stream())) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      fields_left < 0 ? absl::StrCat("the request has more than ", kMaxFields, " fields")
                      : absl::StrCat("the request is not a valid ", request.GetTypeName()));
}

}  // namespace

uint64_t Upload::size() const {
  uint64_t total = 0;
  for (const auto piece : pieces) total += piece.size();
  return total;
}

absl::Status ParseRequest(Upload upload, const Limits& limits, Admission::Ticket& ticket,
                          google::protobuf::Message& request) {
  const uint64_t limit = std::min(limits.request_bytes, kMaxRequestBytes);
  const uint64_t sent = upload.size();
  const bool inflate = upload.compressed && sent <= limit;
  const uint64_t size = inflate ? InflatedSize(upload, limit) : sent;
  if (size > limit) {
    return absl::OutOfRangeError(absl::StrCat(
        inflate ? "the uncompressed request" : absl::StrCat("the request of ", sent, " bytes"),
        " is over the request size limit of ", support::FormatBytes(limit)));
  }
  // Two copies exist at a time, until the parsed one is all that is left.
  const uint64_t transient = std::max(sent, size);
  HINGEROT_RETURN_IF_ERROR(ticket.Reserve(transient + size, "the request"));
  if (inflate || (size > kMaxBytesInPieces && upload.pieces.size() > 1)) {
    upload = Flatten(upload, size);
  }
  absl::Status status = Parse(upload, request);
  upload = {};
  ticket.Release(transient);
  return status;
}

}  // namespace hingerot::server
