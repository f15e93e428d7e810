#include "server/web/framing.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server::web {
namespace {

constexpr size_t kPrefixBytes = 5;
constexpr uint8_t kCompressedFlag = 0x01;
constexpr uint8_t kTrailersFlag = 0x80;
constexpr size_t kPieceBytes = size_t{1} << 20;

// -1 for a character that is no digit.
constexpr std::array<int8_t, 256> kBase64Digits = [] {
  std::array<int8_t, 256> digits;
  digits.fill(-1);
  constexpr char kAlphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (int8_t i = 0; i < 64; ++i) digits[kAlphabet[i]] = i;
  return digits;
}();

// Fills in the prefix, for which `frame` starts with room.
std::string Seal(uint8_t flags, std::string frame, Encoding encoding) {
  const size_t length = frame.size() - kPrefixBytes;
  frame[0] = static_cast<char>(flags);
  for (int i = 0; i < 4; ++i) frame[4 - i] = static_cast<char>(length >> 8 * i);
  if (encoding == Encoding::kText) return absl::Base64Escape(frame);
  return frame;
}

}  // namespace

std::optional<Encoding> EncodingOf(std::string_view content_type) {
  std::string type(content_type.substr(0, content_type.find(';')));
  absl::StripAsciiWhitespace(&type);
  absl::AsciiStrToLower(&type);
  for (const Encoding encoding : {Encoding::kBinary, Encoding::kText}) {
    if (type == ContentType(encoding) || type + "+proto" == ContentType(encoding)) return encoding;
  }
  return std::nullopt;
}

std::string ContentType(Encoding encoding) {
  return encoding == Encoding::kText ? "application/grpc-web-text+proto"
                                     : "application/grpc-web+proto";
}

std::optional<std::chrono::nanoseconds> ParseTimeout(std::string_view text) {
  constexpr std::string_view kUnits = "HMSmun";
  constexpr int64_t kNanoseconds[] = {3'600'000'000'000, 60'000'000'000, 1'000'000'000,
                                      1'000'000,         1'000,          1};
  constexpr int64_t kYear = kNanoseconds[0] * 24 * 365;
  if (text.empty()) return std::nullopt;
  const size_t unit = kUnits.find(text.back());
  const std::string digits(text.substr(0, text.size() - 1));
  int64_t count = 0;
  if (unit == kUnits.npos || !std::ranges::all_of(digits, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(digits, &count)) {
    return std::nullopt;
  }
  return std::chrono::nanoseconds(std::min(count, kYear / kNanoseconds[unit]) * kNanoseconds[unit]);
}

absl::Status RequestDecoder::Add(std::string_view part) {
  if (encoding_ == Encoding::kBinary) return AddBytes(part);
  HINGEROT_ASSIGN_OR_RETURN(const std::string bytes, DecodeBase64(part));
  return AddBytes(bytes);
}

// A sender may pad wherever it flushes, so this is not one base64 text, which a library could read.
// Padding and line breaks are allowed in proportion to the digits, which keeps the body bounded.
absl::StatusOr<std::string> RequestDecoder::DecodeBase64(std::string_view text) {
  std::string bytes;
  bytes.reserve(text.size());
  for (const char c : text) {
    const int digit = kBase64Digits[static_cast<uint8_t>(c)];
    if (digit < 0) {
      if ((c != '=' && c != '\r' && c != '\n') || --filler_allowed_ < 0) {
        return absl::InvalidArgumentError("the body of a grpc-web-text request is not base64");
      }
      if (c == '=') bit_count_ = 0;
      continue;
    }
    bits_ = bits_ << 6 | digit;
    if ((bit_count_ += 6) < 8) continue;
    bit_count_ -= 8;
    bytes.push_back(static_cast<char>(bits_ >> bit_count_));
    filler_allowed_ += 4;
  }
  return bytes;
}

absl::Status RequestDecoder::AddBytes(std::string_view bytes) {
  const auto take = [&bytes](size_t most, std::string& into) {
    const std::string_view taken = bytes.substr(0, most);
    into += taken;
    bytes.remove_prefix(taken.size());
    return static_cast<uint32_t>(taken.size());
  };
  if (prefix_.size() < kPrefixBytes) {
    take(kPrefixBytes - prefix_.size(), prefix_);
    if (prefix_.size() < kPrefixBytes) return absl::OkStatus();
    if (static_cast<uint8_t>(prefix_[0]) > kCompressedFlag) {
      return absl::InvalidArgumentError("the body does not start with a gRPC-Web message frame");
    }
    for (const uint8_t byte : prefix_.substr(1)) missing_bytes_ = missing_bytes_ << 8 | byte;
    HINGEROT_RETURN_IF_ERROR(CheckRequestSize(missing_bytes_, limits_));
  }
  if (bytes.size() > missing_bytes_) {
    return absl::InvalidArgumentError("the body continues after its one message");
  }
  while (!bytes.empty()) {
    if (pieces_.empty() || pieces_.back().size() == kPieceBytes) {
      pieces_.emplace_back().reserve(std::min<size_t>(missing_bytes_, kPieceBytes));
    }
    missing_bytes_ -= take(kPieceBytes - pieces_.back().size(), pieces_.back());
  }
  return absl::OkStatus();
}

absl::StatusOr<Upload> RequestDecoder::Finish() && {
  if (prefix_.empty()) return absl::InvalidArgumentError("the call carried no request");
  if (prefix_.size() < kPrefixBytes || missing_bytes_ > 0) {
    return absl::InvalidArgumentError("the body ends inside its message");
  }
  const auto owner = std::make_shared<const std::vector<std::string>>(std::move(pieces_));
  Upload upload{.pieces = {}, .owner = owner, .compressed = prefix_[0] == kCompressedFlag};
  for (const std::string& piece : *owner) {
    upload.pieces.emplace_back(reinterpret_cast<const uint8_t*>(piece.data()), piece.size());
  }
  return upload;
}

std::string MessageFrame(std::span<const SharedBytes> pieces, Encoding encoding) {
  std::string frame(kPrefixBytes, '\0');
  for (const SharedBytes& piece : pieces) {
    frame.append(reinterpret_cast<const char*>(piece.bytes.data()), piece.bytes.size());
  }
  return Seal(0, std::move(frame), encoding);
}

std::string TrailerFrame(const absl::Status& status, const std::string& details,
                         Encoding encoding) {
  std::string frame(kPrefixBytes, '\0');
  absl::StrAppend(&frame, "grpc-status:", status.raw_code(), "\r\n");
  if (!status.message().empty()) {
    absl::StrAppend(&frame, "grpc-message:", PercentEncode(std::string(status.message())), "\r\n");
  }
  if (!details.empty()) {
    absl::StrAppend(&frame, "grpc-status-details-bin:", absl::Base64Escape(details), "\r\n");
  }
  return Seal(kTrailersFlag, std::move(frame), encoding);
}

std::string PercentEncode(std::string_view text) {
  std::string encoded;
  for (const uint8_t byte : text) {
    if (byte > ' ' && byte <= '~' && byte != '%') {
      encoded.push_back(static_cast<char>(byte));
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", byte);
    }
  }
  return encoded;
}

}  // namespace hingerot::server::web
