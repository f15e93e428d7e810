#pragma once

#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "client/cli/service/images.h"
#include "client/files/pixels/picture.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

// A picture or a state, read and ready to go into a request.
struct Source {
  std::optional<files::Picture> picture;
  std::string state;  // Used when there is no picture.
  v1::PictureOptions options;

  // For a RotateRequest or a StreamFramesRequest. Leaves the pixels or the state empty.
  template <typename Request>
  void MoveInto(Request& request) {
    *request.mutable_options() = options;
    if (picture) {
      *request.mutable_image() = ToImage({picture->info, std::move(picture->pixels)});
    } else {
      request.set_state(std::move(state));
    }
  }

  // One layer of the server's answer, with the metadata of the picture or else that of the state.
  absl::StatusOr<files::PictureInfo> Describe(const v1::PictureInfo& answer,
                                              const std::string& state_metadata) const;
};

}  // namespace hingerot::cli
