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

absl::StatusOr<BoundedAngle> Destination(const Source& source, const Angle& turn, bool absolute) {
  if (absolute) return BoundedAngle{turn.Normalized()};
  HINGEROT_ASSIGN_OR_RETURN(
      const PicturePlan plan,
      PlanPicture(source.image, {.center = source.options.center}, std::nullopt));
  const BoundedAngle sum = AddThroughPhi(PhiDisk(plan.layout.source), source.angle, turn);
  return BoundedAngle{sum.angle.Normalized(), sum.error_bound_degrees};
}

// Reserves `bytes`, has `draw` fill them, and sends them after the header.
template <class Draw>
absl::Status Answer(const Source& source, const PicturePlan& plan, const BoundedAngle& angle,
                    size_t bytes, Call& call, Draw draw) {
  const Canvas& canvas = plan.layout.canvas;
  HINGEROT_RETURN_IF_ERROR(
      call.Reserve(bytes, absl::StrCat("the ", canvas.width, "x", canvas.height, " canvas")));
  v1::RotateResponse header;
  *header.mutable_picture() = Describe(plan, source);
  v1::RotateResult& result = *header.mutable_result();
  result.set_angle(angle.angle.ToString());
  result.set_degrees(angle.angle.Degrees());
  result.set_error_bound_degrees(angle.error_bound_degrees);
  result.set_data_bytes(bytes);
  HINGEROT_RETURN_IF_ERROR(WriteHeader(call, header, source));

  const std::shared_ptr<uint8_t[]> data = AllocateBytes(bytes);
  HINGEROT_RETURN_IF_ERROR(draw(std::span(data.get(), bytes)));
  call.CountFrames(1);
  return WriteChunks(call, v1::RotateResponse(), v1::RotateResponse::kDataFieldNumber,
                     {{data.get(), bytes}, data});
}

absl::Status AnswerWithState(const Source& source, const BoundedAngle& angle, Call& call) {
  const StateInfo info{.width = source.image.width,
                       .height = source.image.height,
                       .pixel_bytes = source.image.pixel_bytes,
                       .center = source.options.center,
                       .fill = source.options.fill,
                       .angle = angle,
                       .sample_type = static_cast<uint32_t>(source.sample_type),
                       .metadata = source.metadata};
  HINGEROT_ASSIGN_OR_RETURN(const StatePlan plan, PlanState(info));
  if (plan.bytes + kRequestOverheadBytes > call.limits().request_bytes) {
    return absl::OutOfRangeError(absl::StrCat("the state would have ", plan.bytes,
                                              " bytes, too many to send back under the limit of ",
                                              call.limits().request_bytes, " on a request"));
  }
  return Answer(source, plan.layers, angle, plan.bytes, call, [&](std::span<uint8_t> out) {
    return WriteState(source.image.pixels, info, out, call.resources());
  });
}

}  // namespace

absl::Status HandleRotate(const v1::RotateRequest& request, Call& call) {
  const size_t characters =
      request.absolute() ? kMaxAccumulatedAngleCharacters : call.limits().angle_characters;
  HINGEROT_ASSIGN_OR_RETURN(const Angle turn, ReadAngle(request.angle(), "angle", characters));
  HINGEROT_ASSIGN_OR_RETURN(const Source source, ReadSource(request, call));
  HINGEROT_ASSIGN_OR_RETURN(const BoundedAngle angle,
                            Destination(source, turn, request.absolute()));
  if (request.compress()) call.Compress();
  if (request.return_state()) return AnswerWithState(source, angle, call);

  HINGEROT_ASSIGN_OR_RETURN(const PicturePlan plan,
                            PlanPicture(source.image, source.options, angle.angle));
  return Answer(source, plan, angle, plan.bytes(), call, [&](std::span<uint8_t> out) {
    return DrawPicture(source.image.pixels, plan, angle.angle, out, call.resources());
  });
}

}  // namespace hingerot::server
