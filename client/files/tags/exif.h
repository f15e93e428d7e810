// Exif. Its bytes are edited where they stand, because a camera's maker note holds offsets that
// only its maker knows.
#pragma once

#include <string>
#include <string_view>

#include "client/files/pixels/picture.h"
#include "client/files/tags/directory.h"

namespace hingerot::files {

// What comes before the TIFF header in a JPEG, and sometimes elsewhere.
inline constexpr std::string_view kExifPrefix("Exif\0\0", 6);

// The tags of the resolution, in a TIFF or in Exif. Empty if they say nothing.
std::optional<Resolution> ResolutionOf(const Directory& directory);

// Keeps `exif`, without its thumbnail, and takes its resolution if there is none yet. Returns the
// orientation.
int ImportExif(std::string_view exif, Metadata& metadata, Notes& notes);

// Sets the size, resolution and orientation, where there are tags for them, to those of `info`.
void RefreshExif(PictureInfo& info);

// Whether it tells of more than the picture's layout and the program that wrote it.
bool SaysAnything(const Directory& exif);

}  // namespace hingerot::files
