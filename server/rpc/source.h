// What the RPCs that draw pictures start from.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "hingerot/core/state.h"
#include "hingerot/v1/rotation.pb.h"
#include "server/rpc/call.h"

namespace hingerot::server {

// It points into the request.
struct Source {
  ImageView image;  // Upright, even if it came from a state. The pixels are those of all planes.
  int64_t planes = 1;
  PictureOptions options;
  BoundedAngle angle;
  v1::SampleType sample_type = v1::SAMPLE_TYPE_UINT8;
  std::span<const uint8_t> metadata;
  std::unique_ptr<uint8_t[]> restored;  // The pixels, if they came from a state.

  // All that a state of this source holds besides its layers.
  StateInfo AsState() const;
};

// All but the fill, whose meaning depends on the image.
absl::StatusOr<PictureOptions> ReadPictureOptions(const v1::PictureOptions& options);

v1::Border ToProto(Border border);

// `image` is null if the request has none.
absl::StatusOr<Source> ReadSource(const v1::Image* image, const std::string& state,
                                  const v1::PictureOptions& options, Call& call);

template <class Request>
absl::StatusOr<Source> ReadSource(const Request& request, Call& call) {
  return ReadSource(request.has_image() ? &request.image() : nullptr, request.state(),
                    request.options(), call);
}

// INVALID_ARGUMENT if the source has several planes, which `what` cannot take.
absl::Status RequireOnePlane(const Source& source, const char* what);

}  // namespace hingerot::server
