// XMP, with the prefixes that its specification recommends.
#pragma once

#include <string_view>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Keeps `xmp`, without its thumbnails.
void ImportXmp(std::string_view xmp, Tags& tags, Notes& notes);

// Sets the size, resolution and orientation, where it has them, to those of `info`.
void RefreshXmp(PictureInfo& info);

}  // namespace hingerot::files
