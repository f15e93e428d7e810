// From the core's types to the fields of responses.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/sweep.h"
#include "hingerot/v1/rotation.pb.h"
#include "server/rpc/call.h"
#include "server/rpc/position.h"
#include "server/rpc/requests.h"
#include "server/rpc/source.h"

namespace hingerot::server {

v1::Lattice ToProto(Lattice lattice);
v1::Center ToProto(Center center);
v1::Hinge ToProto(Hinge hinge);
v1::Interval ToProto(const Interval& interval);  // With its simplest Pythagorean angle.

// The shape of the pictures of `source`.
v1::PictureInfo Describe(const PicturePlan& plan, const Source& source);

v1::StreamInfo Describe(const Sweep::Info& sweep);

// Replaces the contents of `frames`.
void NameFrames(const Batch& batch, Fingerprint request, v1::Frames& frames);

v1::RotateResult ToProto(const BoundedAngle& angle);

// Stores an array in a bytes field.
template <class T>
void Pack(std::span<const T> array, std::string* field) {
  field->assign(reinterpret_cast<const char*>(array.data()), array.size_bytes());
}

// Sends `data` as bytes field `field` of as many messages as it takes. The last is `last`
// otherwise; the others hold nothing else.
absl::Status WriteChunks(Call& call, const google::protobuf::MessageLite& last, int field,
                         const SharedBytes& data);

// Sends the first message of a call that returns pictures, then the metadata that it announces.
template <class Response>
absl::Status WriteHeader(Call& call, const Response& header, const Source& source) {
  HINGEROT_RETURN_IF_ERROR(call.Write(header));
  Response response;
  for (auto rest = source.metadata.first(header.picture().metadata_bytes()); !rest.empty();) {
    Pack(rest.first(std::min(rest.size(), kChunkBytes)), response.mutable_metadata());
    rest = rest.subspan(response.metadata().size());
    HINGEROT_RETURN_IF_ERROR(call.Write(response));
  }
  return absl::OkStatus();
}

}  // namespace hingerot::server
