#include "server/transport/upload.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/message.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <deque>
#include <new>
#include <optional>
#include <tuple>

#include "absl/cleanup/cleanup.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "core/support/byte_size.h"
#include "hingerot/core/errors.h"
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

// One pass over the pieces of an upload.
class UploadReader {
 public:
  explicit UploadReader(const Upload& upload) {
    for (const auto piece : upload.pieces) {
      streams_.push_back(&arrays_.emplace_back(piece.data(), static_cast<int>(piece.size())));
    }
    joined_.emplace(streams_.data(), static_cast<int>(streams_.size()));
  }

  io::ZeroCopyInputStream* stream() { return &*joined_; }

 private:
  std::deque<io::ArrayInputStream> arrays_;
  std::vector<io::ZeroCopyInputStream*> streams_;
  std::optional<io::ConcatenatingInputStream> joined_;
};

// Hands the uncompressed bytes to `take` until it returns false. Otherwise, fails unless the upload
// is whole gzip or zlib streams with the right checksums. Protobuf's GzipInputStream would not do:
// it takes the end of its input for the end of a stream.
absl::Status Inflate(const Upload& upload, absl::FunctionRef<bool(std::span<const uint8_t>)> take) {
  constexpr int kEitherFormat = 32;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + kEitherFormat) != Z_OK) throw std::bad_alloc();
  const absl::Cleanup end = [&] { inflateEnd(&stream); };
  std::vector<uint8_t> block(size_t{64} << 10);
  int result = Z_OK;
  for (const auto piece : upload.pieces) {
    stream.next_in = piece.data();
    stream.avail_in = static_cast<uInt>(piece.size());
    // A checksum ends each stream, so input is left for as long as output is.
    while (stream.avail_in > 0) {
      if (result == Z_STREAM_END) inflateReset(&stream);
      stream.next_out = block.data();
      stream.avail_out = static_cast<uInt>(block.size());
      result = inflate(&stream, Z_NO_FLUSH);
      if (result == Z_MEM_ERROR) throw std::bad_alloc();
      if (result != Z_OK && result != Z_STREAM_END) {
        return absl::InvalidArgumentError(absl::StrCat("the compressed request is damaged: ",
                                                       stream.msg ? stream.msg : zError(result)));
      }
      if (!take({block.data(), stream.next_out})) return absl::OkStatus();
    }
  }
  return result == Z_STREAM_END ? absl::OkStatus()
                                : absl::InvalidArgumentError("the compressed request is cut short");
}

uint64_t RequestLimit(const Limits& limits) {
  return std::min(limits.request_bytes, kMaxRequestBytes);
}

absl::Status TooLong(const std::string& subject, const Limits& limits) {
  return Blame(absl::OutOfRangeError(absl::StrCat(subject, " is over the request size limit of ",
                                                  support::FormatBytes(RequestLimit(limits)))),
               {reasons::kPastLimit});
}

absl::StatusOr<uint64_t> UncompressedSize(const Upload& upload, const Limits& limits) {
  if (!upload.compressed) return upload.size();
  uint64_t size = 0;
  HINGEROT_RETURN_IF_ERROR(Inflate(upload, [&](std::span<const uint8_t> bytes) {
    size += bytes.size();
    return size <= RequestLimit(limits);
  }));
  if (size > RequestLimit(limits)) return TooLong("the uncompressed request", limits);
  return size;
}

// The `size` uncompressed bytes, in one piece.
absl::StatusOr<Upload> Flatten(const Upload& upload, uint64_t size) {
  const std::shared_ptr<uint8_t[]> flat(new uint8_t[size]);
  uint8_t* end = flat.get();
  const auto append = [&](std::span<const uint8_t> bytes) {
    end = std::copy(bytes.begin(), bytes.end(), end);
    return true;
  };
  if (upload.compressed) {
    HINGEROT_RETURN_IF_ERROR(Inflate(upload, append));
  } else {
    for (const auto piece : upload.pieces) append(piece);
  }
  return Upload{.pieces = {{flat.get(), size}}, .owner = flat};
}

// Walks a message without storing it. False if it is malformed or uses up `fields_left`.
bool CountFields(io::CodedInputStream& in, const Descriptor& type, int& fields_left) {
  enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kOpen = 3, kClose = 4, kFixed32 = 5 };
  // No request has a group, so the fields inside one are unknown. The parser pairs their ends.
  for (int groups = 0; in.BytesUntilLimit() > 0;) {
    const uint32_t tag = in.ReadTag();
    if (tag == 0 || --fields_left < 0) return false;
    const uint32_t wire_type = tag & 7;
    uint64_t value = 0;
    if (wire_type == kOpen || wire_type == kClose) {
      groups += wire_type == kOpen ? 1 : -1;
    } else if (wire_type == kFixed64 || wire_type == kFixed32) {
      if (!in.Skip(wire_type == kFixed64 ? 8 : 4)) return false;
    } else if ((wire_type != kVarint && wire_type != kDelimited) || !in.ReadVarint64(&value)) {
      return false;
    }
    if (wire_type != kDelimited) continue;
    if (value > static_cast<uint64_t>(in.BytesUntilLimit())) return false;
    const auto* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
    const Descriptor* inner = field != nullptr && groups == 0 ? field->message_type() : nullptr;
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
  std::ignore = in.PushLimit(static_cast<int>(upload.size()));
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

absl::Status CheckRequestSize(uint64_t bytes, const Limits& limits) {
  if (bytes <= RequestLimit(limits)) return absl::OkStatus();
  return TooLong(absl::StrCat("the request of ", bytes, " bytes"), limits);
}

absl::Status ParseRequest(Upload upload, const Limits& limits, Admission::Ticket& ticket,
                          google::protobuf::Message& request) {
  const uint64_t sent = upload.size();
  HINGEROT_RETURN_IF_ERROR(CheckRequestSize(sent, limits));
  HINGEROT_ASSIGN_OR_RETURN(const uint64_t size, UncompressedSize(upload, limits));
  // Two copies exist at a time, until the parsed one is all that is left.
  const uint64_t transient = std::max(sent, size);
  HINGEROT_RETURN_IF_ERROR(ticket.Reserve(transient + size, "the request"));
  if (upload.compressed || (size > kMaxBytesInPieces && upload.pieces.size() > 1)) {
    HINGEROT_ASSIGN_OR_RETURN(upload, Flatten(upload, size));
  }
  absl::Status status = Parse(upload, request);
  upload = {};
  ticket.Release(transient);
  return status;
}

}  // namespace hingerot::server
