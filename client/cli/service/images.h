// Between picture files and the messages of the service.
#pragma once

#include "client/files/pixels/picture.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

// Moves the pixels into the message. The metadata stays behind.
v1::Image ToImage(files::Picture picture);

// One layer of a picture that the server returned.
files::PictureInfo ToPictureInfo(const v1::PictureInfo& picture, files::Metadata metadata);

}  // namespace hingerot::cli
