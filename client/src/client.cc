#include "hingerot/client/client.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "client/src/frame_decoder.h"
#include "client/src/retrying_call.h"
#include "client/src/shapes.h"
#include "client/src/wire.h"
#include "core/support/huge_pages.h"
#include "google/protobuf/wrappers.pb.h"

namespace hingerot::client {
namespace {

using internal::FrameDecoder;
using internal::Malformed;
using internal::Pieces;
using internal::RetryingCall;

constexpr char kStreamFrames[] = "/hingerot.v1.RotationService/StreamFrames";
constexpr char kStreamMaps[] = "/hingerot.v1.RotationService/StreamMaps";
constexpr char kRotate[] = "/hingerot.v1.RotationService/Rotate";
constexpr char kListHinges[] = "/hingerot.v1.RotationService/ListHinges";
constexpr char kLocate[] = "/hingerot.v1.RotationService/Locate";
constexpr char kAlign[] = "/hingerot.v1.RotationService/Align";
constexpr char kGetInfo[] = "/hingerot.v1.RotationService/GetInfo";
constexpr char kCheckHealth[] = "/grpc.health.v1.Health/Check";

using MaybeCall = absl::StatusOr<std::unique_ptr<RetryingCall>>;

template <typename Message>
MaybeCall Prepare(const std::shared_ptr<internal::Transport>& transport, const char* method,
                  Message message, const CallOptions& options) {
  absl::StatusOr<internal::Request> request =
      internal::Serialize(std::make_shared<Message>(std::move(message)));
  if (!request.ok()) return request.status();
  return std::make_unique<RetryingCall>(transport, method, *std::move(request), options);
}

// Runs a call to its end. `take` gets each message, and whether it is the first of an attempt.
absl::Status Drain(const MaybeCall& call,
                   absl::FunctionRef<absl::Status(const Pieces&, bool first)> take) {
  if (!call.ok()) return call.status();
  while (true) {
    const absl::StatusOr<const Pieces*> message = (*call)->Read();
    if (!message.ok() || *message == nullptr) return message.status();
    if (absl::Status status = take(**message, (*call)->first_of_attempt()); !status.ok()) {
      return status;
    }
  }
}

template <typename Response>
absl::StatusOr<Response> LastMessage(const MaybeCall& call) {
  std::optional<Response> response;
  const absl::Status status = Drain(call, [&](const Pieces& message, bool /*first*/) {
    return internal::Parse(message, response.emplace());
  });
  if (!status.ok()) return status;
  if (!response) return Malformed("the answer is missing");
  return *std::move(response);
}

absl::StatusOr<std::unique_ptr<FrameDecoder>> OpenDecoder(FrameDecoder::Kind kind, MaybeCall call,
                                                          bool from_start) {
  if (!call.ok()) return call.status();
  auto decoder = std::make_unique<FrameDecoder>(kind, *std::move(call), from_start);
  if (absl::Status status = decoder->Open(); !status.ok()) return status;
  return decoder;
}

absl::Status StartRotated(const internal::Parts& parts, bool is_state, const CallOptions& options,
                          Rotated& rotated) {
  absl::Status status = internal::Parse(parts.shape, rotated.picture);
  status.Update(internal::Parse(parts.summary, rotated.result));
  if (!status.ok()) return status;
  const absl::StatusOr<uint64_t> picture_bytes = internal::BufferBytes(rotated.picture, options);
  if (!picture_bytes.ok()) return picture_bytes.status();
  const uint64_t bytes = rotated.result.data_bytes();
  if (is_state ? bytes == 0 : bytes != *picture_bytes) {
    return Malformed("the length of the data does not fit the picture");
  }
  if (status = internal::CheckBufferCap(bytes, options); !status.ok()) return status;
  rotated.metadata.clear();
  rotated.data.clear();
  try {
    rotated.data.reserve(bytes);
    support::PreferHugePages(rotated.data.data(), bytes);
  } catch (const std::exception&) {
    return absl::ResourceExhaustedError(absl::StrCat("no memory for ", bytes, " bytes"));
  }
  return absl::OkStatus();
}

absl::Status AppendChunks(const internal::Parts& parts, Rotated& rotated) {
  if (rotated.metadata.size() + internal::SizeOf(parts.metadata) >
          rotated.picture.metadata_bytes() ||
      rotated.data.size() + internal::SizeOf(parts.payload) > rotated.result.data_bytes()) {
    return Malformed("there is more data than announced");
  }
  internal::AppendTo(parts.metadata, rotated.metadata);
  internal::AppendTo(parts.payload, rotated.data);
  return absl::OkStatus();
}

}  // namespace

Client::Client(std::shared_ptr<internal::Transport> transport) : transport_(std::move(transport)) {}

absl::StatusOr<FrameStream> Client::StreamFrames(v1::StreamFramesRequest request,
                                                 const CallOptions& options) const {
  const bool from_start = request.position().empty();
  auto decoder =
      OpenDecoder(FrameDecoder::Kind::kPictures,
                  Prepare(transport_, kStreamFrames, std::move(request), options), from_start);
  if (!decoder.ok()) return decoder.status();
  return FrameStream(*std::move(decoder));
}

absl::StatusOr<MapStream> Client::StreamMaps(v1::StreamMapsRequest request,
                                             const CallOptions& options) const {
  const bool from_start = request.position().empty();
  auto decoder =
      OpenDecoder(FrameDecoder::Kind::kMaps,
                  Prepare(transport_, kStreamMaps, std::move(request), options), from_start);
  if (!decoder.ok()) return decoder.status();
  return MapStream(*std::move(decoder));
}

absl::StatusOr<Rotated> Client::Rotate(v1::RotateRequest request,
                                       const CallOptions& options) const {
  const bool is_state = request.return_state();
  Rotated rotated;
  const auto take = [&](const Pieces& message, bool first) {
    const absl::StatusOr<internal::Parts> parts = internal::SplitResponse(message);
    if (!parts.ok()) return parts.status();
    const absl::Status status =
        first ? StartRotated(*parts, is_state, options, rotated) : absl::OkStatus();
    return status.ok() ? AppendChunks(*parts, rotated) : status;
  };
  const absl::Status status =
      Drain(Prepare(transport_, kRotate, std::move(request), options), take);
  if (!status.ok()) return status;
  if (rotated.data.empty() || rotated.data.size() < rotated.result.data_bytes() ||
      rotated.metadata.size() < rotated.picture.metadata_bytes()) {
    return Malformed("the answer ended early");
  }
  return rotated;
}

absl::StatusOr<HingeStream> Client::ListHinges(v1::ListHingesRequest request,
                                               const CallOptions& options) const {
  request.set_count_only(false);
  const bool from_start = request.position().empty();
  MaybeCall call = Prepare(transport_, kListHinges, std::move(request), options);
  if (!call.ok()) return call.status();
  HingeStream stream(*std::move(call), from_start);
  if (!stream.status().ok()) return stream.status();
  return stream;
}

absl::StatusOr<uint64_t> Client::CountHinges(v1::ListHingesRequest request,
                                             const CallOptions& options) const {
  request.set_count_only(true);
  const auto response = LastMessage<v1::ListHingesResponse>(
      Prepare(transport_, kListHinges, std::move(request), options));
  if (!response.ok()) return response.status();
  return response->count();
}

absl::StatusOr<v1::LocateResponse> Client::Locate(v1::LocateRequest request,
                                                  const CallOptions& options) const {
  auto response =
      LastMessage<v1::LocateResponse>(Prepare(transport_, kLocate, std::move(request), options));
  if (response.ok() && response->intervals().empty()) return Malformed("there is no interval");
  return response;
}

absl::StatusOr<v1::AlignResult> Client::Align(v1::AlignRequest request,
                                              const std::function<void(double)>& on_progress,
                                              const CallOptions& options) const {
  std::optional<v1::AlignResult> result;
  const auto take = [&](const Pieces& message, bool /*first*/) {
    v1::AlignResponse response;
    if (absl::Status status = internal::Parse(message, response); !status.ok()) return status;
    if (response.has_result()) result = std::move(*response.mutable_result());
    if (response.has_progress() && on_progress) {
      const double fraction = response.progress().fraction();
      on_progress(fraction > 0 ? std::min(fraction, 1.0) : 0.0);  // NaN becomes 0.
    }
    return absl::OkStatus();
  };
  const absl::Status status = Drain(Prepare(transport_, kAlign, std::move(request), options), take);
  if (!status.ok()) return status;
  if (!result) return Malformed("the result is missing");
  return *std::move(result);
}

absl::StatusOr<v1::GetInfoResponse> Client::GetInfo(const CallOptions& options) const {
  return LastMessage<v1::GetInfoResponse>(
      Prepare(transport_, kGetInfo, v1::GetInfoRequest(), options));
}

absl::Status Client::CheckHealth(const CallOptions& options) const {
  // These wrappers have the wire form of HealthCheckRequest and HealthCheckResponse. Compiling
  // health.proto here instead would clash with a caller's own copy of it.
  using google::protobuf::Int32Value;
  using google::protobuf::StringValue;
  constexpr int kServing = 1;
  CallOptions once = options;
  once.retry.max_retries = 0;
  const auto response =
      LastMessage<Int32Value>(Prepare(transport_, kCheckHealth, StringValue(), once));
  if (!response.ok()) return response.status();
  if (response->value() == kServing) return absl::OkStatus();
  return absl::UnavailableError(absl::StrCat(transport_->name(), " is not serving"));
}

}  // namespace hingerot::client
