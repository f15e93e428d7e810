#include "server/rpc/responses.h"

#include <memory>

#include "core/support/sample_type.h"

namespace hingerot::server {

v1::Lattice ToProto(Lattice lattice) {
  return lattice == Lattice::kPixel ? v1::LATTICE_PIXEL : v1::LATTICE_CORNER;
}

v1::Center ToProto(Center center) {
  v1::Center result;
  result.set_column(center.half_column / 2.0);
  result.set_row(center.half_row / 2.0);
  return result;
}

v1::Hinge ToProto(Hinge hinge) {
  v1::Hinge message;
  message.set_p(hinge.triple().p);
  message.set_q(hinge.triple().q);
  message.set_k(hinge.triple().k);
  message.set_degrees(Angle::FromHinge(hinge).Degrees());
  return message;
}

v1::Interval ToProto(const Interval& interval) {
  v1::Interval message;
  *message.mutable_lower() = ToProto(interval.lower);
  *message.mutable_upper() = ToProto(interval.upper);
  message.set_includes_lower(interval.includes_lower);
  message.set_includes_upper(interval.includes_upper);
  message.set_on_hinge(interval.on_hinge());
  if (interval.on_hinge()) return message;
  const Angle simplest = SimplestPythagorean(interval);
  const PythagoreanTriple triple = *simplest.pythagorean();
  v1::Pythagorean& pythagorean = *message.mutable_pythagorean();
  pythagorean.set_a(triple.a);
  pythagorean.set_b(triple.b);
  pythagorean.set_c(triple.c);
  pythagorean.set_degrees(simplest.Degrees());
  return message;
}

v1::PictureInfo Describe(const PicturePlan& plan, const Source& source) {
  const Layout& layout = plan.layout;
  v1::PictureInfo info;
  info.set_width(layout.canvas.width);
  info.set_height(layout.canvas.height);
  info.set_layers(plan.layers);
  info.set_pixel_bytes(layout.pixel_bytes);
  info.set_channels(layout.pixel_bytes / support::SampleBytes(source.sample_type));
  info.set_sample_type(source.sample_type);
  *info.mutable_center() = ToProto(layout.canvas.center());
  info.set_lattice(ToProto(layout.canvas.lattice()));
  info.set_fill(layout.fill_pixel(), layout.pixel_bytes);
  if (source.restored) info.set_metadata_bytes(static_cast<uint32_t>(source.metadata.size()));
  // A default is left unsaid, as older replicas leave it, so that a stream can move between them.
  if (const std::optional<Size>& size = source.options.size) {
    info.mutable_size()->set_width(size->width);
    info.mutable_size()->set_height(size->height);
  }
  if (layout.border != Border::kConstant) info.set_border(ToProto(layout.border));
  if (source.planes > 1) info.set_planes(static_cast<uint32_t>(source.planes));
  return info;
}

v1::RotateResult ToProto(const BoundedAngle& angle) {
  v1::RotateResult result;
  result.set_angle(angle.angle.ToString());
  result.set_degrees(angle.angle.Degrees());
  result.set_error_bound_degrees(angle.error_bound_degrees);
  return result;
}

v1::StreamInfo Describe(const Sweep::Info& sweep) {
  v1::StreamInfo info;
  info.set_frame_count(sweep.frames);
  info.set_frame_count_is_estimate(sweep.frames_is_estimate);
  info.set_radius(sweep.disk.radius);
  info.set_error_bound_degrees(sweep.error_bound_degrees);
  return info;
}

void NameFrames(const Batch& batch, Fingerprint request, v1::Frames& frames) {
  frames.set_first_index(batch.first_index);
  frames.set_count(static_cast<uint32_t>(batch.frames));
  frames.clear_angles();
  if (batch.angle) frames.add_angles(batch.angle->ToString());
  for (const Angle& angle : batch.angles) frames.add_angles(angle.ToString());
  Pack(batch.hinges, frames.mutable_hinges());
  Pack(batch.sides, frames.mutable_sides());
  frames.set_position(EncodePosition(batch.position, request));
}

absl::Status WriteChunks(Call& call, const google::protobuf::MessageLite& last, int field,
                         const SharedBytes& data) {
  std::span<const uint8_t> rest = data.bytes;
  if (rest.size() > kChunkBytes) {
    const std::unique_ptr<google::protobuf::MessageLite> empty(last.New());
    for (; rest.size() > kChunkBytes; rest = rest.subspan(kChunkBytes)) {
      HINGEROT_RETURN_IF_ERROR(call.Write(*empty, field, {rest.first(kChunkBytes), data.owner}));
    }
  }
  return call.Write(last, field, {rest, data.owner});
}

}  // namespace hingerot::server
