// Between a TIFF's directory and the metadata of its page.
#pragma once

#include <cstdint>

#include "client/files/pixels/picture.h"
#include "client/files/tags/directory.h"

namespace hingerot::files {

// ImageJ's colors, labels and overlays for a whole stack, and the length of each.
inline constexpr uint16_t kImageJLengthsTag = 50838;
inline constexpr uint16_t kImageJDataTag = 50839;

// Whether the tag tells how pixels are stored, so that each writer must make its own.
bool IsLayoutTag(uint16_t tag);

// Whether it tells of the subject, its author or its camera, whatever the size of the picture.
bool IsAboutSubject(uint16_t tag);

// Takes all but the layout. `big_endian` is the file's byte order.
void ImportTiffTags(Directory directory, bool big_endian, Metadata& metadata, Notes& notes);

// All the tags of a page but its layout.
Directory ExportTiffTags(const PictureInfo& info, Notes& notes);

}  // namespace hingerot::files
