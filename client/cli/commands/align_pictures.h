// The pictures of `hingerot align`: making two files comparable, masks, and the overlay.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

struct NamedPicture {
  std::string name;  // For messages.
  files::Picture picture;
  files::Notes notes;  // The decoder's.

  // Prints the notes.
  static absl::StatusOr<NamedPicture> Read(const std::string& path);
};

// Both pictures with samples that mean the same, or a message on how they differ. Palettes become
// colors unless their indices are labels: beside an array, or counted under one palette.
absl::StatusOr<std::pair<v1::Image, v1::Image>> ComparableImages(const NamedPicture& fixed,
                                                                 const NamedPicture& turned,
                                                                 v1::Score score);

// A byte for each pixel of `turned`: 1 where `mask` is neither black nor transparent.
absl::StatusOr<std::string> MaskBytes(const NamedPicture& mask, const NamedPicture& turned);

// The cells of a picture that lie under one of the size in `frame`, when their centers meet.
// Cells that the picture does not reach get the pixel `fill`, or zeros if it is empty.
std::string Overlay(const v1::PictureInfo& info, std::string_view pixels,
                    const files::PictureInfo& frame, const v1::Center& frame_center,
                    std::string_view fill);

}  // namespace hingerot::cli
