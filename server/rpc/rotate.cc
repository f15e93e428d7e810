// Rotate.
#include "absl/strings/str_cat.h"
#include "hingerot/core/allocate.h"
#include "hingerot/core/state.h"
#include "server/rpc/handlers.h"
#include "server/rpc/requests.h"
#include "server/rpc/responses.h"

namespace hingerot::server {
namespace {

// Room for the other fields of a request that brings a state back.
constexpr uint64_t kRequestOverheadBytes = 4096;

// A picture of several times this size is drawn and sent in such bands, and never held whole.
constexpr size_t kBandBytes = size_t{32} << 20;

// Reserves the `bytes` of the answer, and sends all that comes before them.
absl::Status Announce(const Source& source, const PicturePlan& plan, const BoundedAngle& angle,
                      size_t bytes, Call& call) {
  const Canvas& canvas = plan.layout.canvas;
  HINGEROT_RETURN_IF_ERROR(
      call.Reserve(bytes, absl::StrCat("the ", canvas.width, "x", canvas.height, " canvas")));
  v1::RotateResponse header;
  *header.mutable_picture() = Describe(plan, source);
  *header.mutable_result() = ToProto(angle);
  header.mutable_result()->set_data_bytes(bytes);
  return WriteHeader(call, header, source);
}

// Has `draw` fill so many bytes, and sends them.
absl::Status Send(size_t bytes, Call& call,
                  absl::FunctionRef<absl::Status(std::span<uint8_t>)> draw) {
  const std::shared_ptr<uint8_t[]> data = AllocateBytes(bytes);
  HINGEROT_RETURN_IF_ERROR(draw(std::span(data.get(), bytes)));
  return WriteChunks(call, v1::RotateResponse(), v1::RotateResponse::kDataFieldNumber,
                     {{data.get(), bytes}, data});
}

absl::Status AnswerWithState(const Source& source, const BoundedAngle& angle, Call& call) {
  HINGEROT_RETURN_IF_ERROR(RequireOnePlane(source, "a state"));
  StateInfo info = source.AsState();
  info.angle = angle;
  HINGEROT_ASSIGN_OR_RETURN(const StatePlan plan, PlanState(info));
  if (plan.bytes + kRequestOverheadBytes > call.limits().request_bytes) {
    return absl::OutOfRangeError(absl::StrCat("the state would have ", plan.bytes,
                                              " bytes, too many to send back under the limit of ",
                                              call.limits().request_bytes, " on a request"));
  }
  HINGEROT_RETURN_IF_ERROR(Announce(source, plan.layers, angle, plan.bytes, call));
  return Send(plan.bytes, call, [&](std::span<uint8_t> out) {
    return WriteState(source.image.pixels, info, out, call.resources());
  });
}

absl::Status SendPlanes(const Source& source, const PicturePlan& plan, const Angle& angle,
                        Call& call) {
  const Layout& layout = plan.layout;
  const int64_t pixel_bytes = layout.pixel_bytes;
  return Send(plan.bytes() * source.planes, call, [&](std::span<uint8_t> out) {
    return DrawPlanes(
        Planes<const uint8_t>::Packed(source.image.pixels.data(), layout.source.width * pixel_bytes,
                                      layout.source.height, source.planes),
        plan, angle,
        Planes<uint8_t>::Packed(out.data(), layout.canvas.width * pixel_bytes,
                                int64_t{plan.layers} * layout.canvas.height, source.planes),
        call.resources());
  });
}

absl::Status AnswerWithPictures(const Source& source, const BoundedAngle& angle, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const PicturePlan plan,
                            PlanPicture(source.image, source.options, angle.angle));
  // No budget comes near the cap, which keeps the product from overflowing.
  const size_t bytes = std::min<size_t>(plan.bytes(), INT64_MAX / source.planes) * source.planes;
  HINGEROT_RETURN_IF_ERROR(Announce(source, plan, angle, bytes, call));
  if (bytes <= 4 * kBandBytes || source.planes > 1 || plan.layers > 1) {
    return SendPlanes(source, plan, angle.angle, call);
  }
  const Canvas& canvas = plan.layout.canvas;
  const auto rows = static_cast<int32_t>(kBandBytes / (bytes / canvas.height) + 1);
  PicturePlan band = plan;
  for (int32_t row = 0; row < canvas.height; row += rows) {
    band.layout.canvas = {canvas.PointAt(0, row), canvas.width,
                          std::min(rows, canvas.height - row)};
    HINGEROT_RETURN_IF_ERROR(SendPlanes(source, band, angle.angle, call));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status HandleRotate(const v1::RotateRequest& request, Call& call) {
  const size_t characters =
      request.absolute() ? kMaxAccumulatedAngleCharacters : call.limits().angle_characters;
  HINGEROT_ASSIGN_OR_RETURN(const Angle turn, ReadAngle(request.angle(), "angle", characters));
  HINGEROT_ASSIGN_OR_RETURN(const Source source, ReadSource(request, call));
  const BoundedAngle angle =
      request.absolute() ? BoundedAngle{turn.Normalized()} : AngleAfter(source.AsState(), turn);
  if (request.compress()) call.Compress();
  HINGEROT_RETURN_IF_ERROR(request.return_state() ? AnswerWithState(source, angle, call)
                                                  : AnswerWithPictures(source, angle, call));
  call.CountFrames(source.planes);
  return absl::OkStatus();
}

}  // namespace hingerot::server
