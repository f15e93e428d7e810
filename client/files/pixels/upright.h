#pragma once

#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Applies an orientation tag, numbered as in TIFF and Exif. Any other number changes nothing.
void TurnUpright(int orientation, Picture& picture);

}  // namespace hingerot::files
