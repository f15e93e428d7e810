#include "client/src/wire.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

namespace hingerot::client::internal {
namespace {

namespace io = google::protobuf::io;

// A tag is a field's number, followed by three bits of this.
enum WireType : uint32_t { kVarint, kFixed64, kDelimited, kStartGroup, kEndGroup, kFixed32 };

class PiecesInput final : public io::ZeroCopyInputStream {
 public:
  explicit PiecesInput(const Pieces& pieces) : pieces_(pieces) {}

  bool Next(const void** data, int* size) override {
    while (unread_ == 0) {
      if (next_ == pieces_.size()) return false;
      unread_ = static_cast<int>(pieces_[next_++].size());
    }
    const std::string_view piece = pieces_[next_ - 1];
    *data = piece.data() + piece.size() - unread_;
    *size = std::exchange(unread_, 0);
    position_ += *size;
    return true;
  }

  void BackUp(int count) override {
    unread_ += count;
    position_ -= count;
  }

  bool Skip(int count) override {
    const void* data = nullptr;
    for (int size = 0; count > 0; count -= size) {
      if (!Next(&data, &size)) return false;
    }
    BackUp(-count);
    return true;
  }

  int64_t ByteCount() const override { return position_; }

 private:
  const Pieces& pieces_;
  size_t next_ = 0;
  int unread_ = 0;  // Of the piece before `next_`.
  int64_t position_ = 0;
};

class RequestOutput final : public io::ZeroCopyOutputStream {
 public:
  explicit RequestOutput(std::shared_ptr<const void> message) : message_(std::move(message)) {}

  bool Next(void** data, int* size) override {
    constexpr int kBlockBytes = 4096;
    auto block = std::make_shared<std::string>(kBlockBytes, '\0');
    *data = block->data();
    *size = kBlockBytes;
    Add({*block, block});
    return true;
  }

  void BackUp(int count) override {
    if (count == 0) return;
    request_.back().bytes.remove_suffix(count);
    position_ -= count;
  }

  bool AllowsAliasing() const override { return true; }

  bool WriteAliasedRaw(const void* data, int size) override {
    Add({{static_cast<const char*>(data), static_cast<size_t>(size)}, message_});
    return true;
  }

  int64_t ByteCount() const override { return position_; }

  Request Take() { return std::move(request_); }

 private:
  void Add(SharedPiece piece) {
    position_ += static_cast<int64_t>(piece.bytes.size());
    request_.push_back(std::move(piece));
  }

  std::shared_ptr<const void> message_;
  Request request_;
  int64_t position_ = 0;
};

// Appends the next `size` bytes of the input to `out`, without copying them.
bool TakeBytes(io::CodedInputStream& input, int size, Pieces& out) {
  while (size > 0) {
    const void* data = nullptr;
    int available = 0;
    if (!input.GetDirectBufferPointer(&data, &available)) return false;
    const int taken = std::min(size, available);
    out.emplace_back(static_cast<const char*>(data), taken);
    if (!input.Skip(taken)) return false;
    size -= taken;
  }
  return true;
}

// Passes over the value that follows `tag`.
bool SkipField(io::CodedInputStream& input, uint32_t tag) {
  if (tag >> 3 == 0) return false;
  uint64_t value = 0;
  int size = 0;
  switch (tag & 7) {
    case kVarint:
      return input.ReadVarint64(&value);
    case kFixed64:
      return input.Skip(8);
    case kFixed32:
      return input.Skip(4);
    case kDelimited:
      return input.ReadVarintSizeAsInt(&size) && input.Skip(size);
    case kStartGroup:
      if (!input.IncrementRecursionDepth()) return false;
      for (uint32_t inner = 0; (inner = input.ReadTag()) != tag - kStartGroup + kEndGroup;) {
        if (!SkipField(input, inner)) return false;
      }
      input.DecrementRecursionDepth();
      return true;
    default:
      return false;
  }
}

// Where the next occurrence of a field goes, or null if it is unknown. As in any parser of the
// format, the occurrences of a message merge, and the last `bytes` value wins.
Pieces* Destination(uint32_t tag, Parts& parts) {
  if ((tag & 7) != kDelimited) return nullptr;
  switch (tag >> 3) {
    case 1:
      parts.has_shape = true;
      return &parts.shape;
    case 2:
      return &parts.summary;
    case 3:
      parts.metadata.clear();
      return &parts.metadata;
    case 4:
      return &parts.delta;
    case 5:
      return &parts.frames;
    case 6:
      parts.payload.clear();
      return &parts.payload;
    default:
      return nullptr;
  }
}

absl::Status Unparsable() { return Malformed("a message cannot be parsed"); }

}  // namespace

size_t SizeOf(const Pieces& pieces) {
  size_t size = 0;
  for (const std::string_view piece : pieces) size += piece.size();
  return size;
}

void CopyTo(const Pieces& pieces, uint8_t* out) {
  for (const std::string_view piece : pieces) {
    std::memcpy(out, piece.data(), piece.size());
    out += piece.size();
  }
}

void AppendTo(const Pieces& pieces, std::string& out) {
  for (const std::string_view piece : pieces) out.append(piece);
}

absl::Status Malformed(std::string_view what) {
  return absl::InternalError("malformed response from the server: " + std::string(what));
}

absl::Status Parse(const Pieces& pieces, google::protobuf::MessageLite& message) {
  PiecesInput input(pieces);
  return message.ParseFromZeroCopyStream(&input) ? absl::OkStatus() : Unparsable();
}

absl::StatusOr<Parts> SplitResponse(const Pieces& message) {
  PiecesInput pieces(message);
  io::CodedInputStream input(&pieces);
  Parts parts;
  while (const uint32_t tag = input.ReadTag()) {
    Pieces* const destination = Destination(tag, parts);
    int size = 0;
    const bool read = destination == nullptr ? SkipField(input, tag)
                                             : input.ReadVarintSizeAsInt(&size) &&
                                                   TakeBytes(input, size, *destination);
    if (!read) return Unparsable();
  }
  if (!input.ConsumedEntireMessage()) return Unparsable();
  return parts;
}

absl::StatusOr<Request> Serialize(std::shared_ptr<const google::protobuf::MessageLite> message) {
  const size_t size = message->ByteSizeLong();
  if (size > static_cast<size_t>(std::numeric_limits<int>::max())) {
    return absl::OutOfRangeError(
        absl::StrCat("a request of ", size, " bytes exceeds the 2 GiB that gRPC can carry"));
  }
  RequestOutput output(message);
  {
    io::CodedOutputStream coded(&output);
    coded.EnableAliasing(true);
    message->SerializeWithCachedSizes(&coded);
  }
  return output.Take();
}

SharedPiece SerializeField(int number, const std::string& value) {
  auto bytes = std::make_shared<std::string>();
  {
    io::StringOutputStream output(bytes.get());
    io::CodedOutputStream coded(&output);
    coded.WriteTag(static_cast<uint32_t>(number) << 3 | kDelimited);
    coded.WriteVarint64(value.size());
    coded.WriteString(value);
  }
  return {*bytes, bytes};
}

}  // namespace hingerot::client::internal
