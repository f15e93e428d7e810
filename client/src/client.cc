#include "hingerot/client/client.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/src/frame_decoder.h"
#include "client/src/retrying_call.h"
#include "client/src/rotated.h"
#include "client/src/shapes.h"
#include "client/src/wire.h"
#include "google/protobuf/wrappers.pb.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::client {
namespace {

using internal::FormulaPainter;
using internal::FrameDecoder;
using internal::Malformed;
using internal::Pieces;
using internal::RetryingCall;

constexpr char kStreamFrames[] = "/hingerot.v1.RotationService/StreamFrames";
constexpr char kStreamFormulas[] = "/hingerot.v1.RotationService/StreamFormulas";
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

absl::StatusOr<std::unique_ptr<FrameDecoder>> OpenDecoder(
    FrameDecoder::Kind kind, MaybeCall call, bool from_start,
    std::unique_ptr<FormulaPainter> painter = nullptr) {
  if (!call.ok()) return call.status();
  auto decoder =
      std::make_unique<FrameDecoder>(kind, *std::move(call), from_start, std::move(painter));
  if (absl::Status status = decoder->Open(); !status.ok()) return status;
  return decoder;
}

absl::StatusOr<std::unique_ptr<FrameDecoder>> OpenFrames(
    const std::shared_ptr<internal::Transport>& transport, v1::StreamFramesRequest request,
    const CallOptions& options) {
  const bool from_start = request.position().empty();
  if (options.draw == Draw::kServer) {
    return OpenDecoder(FrameDecoder::Kind::kPictures,
                       Prepare(transport, kStreamFrames, std::move(request), options), from_start);
  }
  if (request.image().planes() > 1) {
    return Blame(absl::InvalidArgumentError("a stream holds one plane"),
                 {reasons::kOptionsConflict, "image.planes"});
  }
  HINGEROT_ASSIGN_OR_RETURN(auto painter, FormulaPainter::Create(request));
  v1::StreamFormulasRequest formulas = painter->MakeRequest();
  *formulas.mutable_schedule() = request.schedule();
  formulas.set_position(request.position());
  formulas.set_compress(request.compress());
  auto decoder = OpenDecoder(FrameDecoder::Kind::kPictures,
                             Prepare(transport, kStreamFormulas, std::move(formulas), options),
                             from_start, std::move(painter));
  if (!decoder.ok()) return internal::ExplainFormulaFailure(decoder.status());
  return decoder;
}

absl::Status RotateByFormula(const std::shared_ptr<internal::Transport>& transport,
                             v1::RotateRequest& request, const CallOptions& options,
                             internal::RotatedBuilder& builder) {
  if (request.return_state()) {
    return Blame(absl::InvalidArgumentError(
                     "a state is made by the server, which needs the pixels for that"),
                 {reasons::kOptionsConflict, "return_state"});
  }
  HINGEROT_ASSIGN_OR_RETURN(const auto painter, FormulaPainter::Create(request));
  v1::StreamFormulasRequest formulas = painter->MakeRequest();
  *formulas.mutable_schedule()->mutable_from_angle() = request.angle();
  const absl::Status status =
      Drain(Prepare(transport, kStreamFormulas, std::move(formulas), options),
            [&](const Pieces& message, bool first) {
              return builder.TakeFormula(message, first, *painter);
            });
  if (FaultOf(status).field != "schedule.from_angle")
    return internal::ExplainFormulaFailure(status);
  return InField(
      "angle", Reworded(status, std::string(absl::StripPrefix(status.message(), "from_angle: "))));
}

}  // namespace

Client::Client(std::shared_ptr<internal::Transport> transport) : transport_(std::move(transport)) {}

absl::StatusOr<FrameStream> Client::StreamFrames(v1::StreamFramesRequest request,
                                                 const CallOptions& options) const {
  const v1::PictureOptions asked = request.options();
  HINGEROT_ASSIGN_OR_RETURN(auto decoder, OpenFrames(transport_, std::move(request), options));
  HINGEROT_RETURN_IF_ERROR(internal::CheckConfirmed(asked, decoder->picture()));
  return FrameStream(std::move(decoder));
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
  internal::RotatedBuilder builder(request, options);
  const auto take = [&](const Pieces& message, bool first) {
    return builder.TakeChunk(message, first);
  };
  HINGEROT_RETURN_IF_ERROR(
      options.draw == Draw::kServer
          ? Drain(Prepare(transport_, kRotate, std::move(request), options), take)
          : RotateByFormula(transport_, request, options, builder));
  return builder.Finish();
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
