// The chunks of a PNG that describe its picture. Each is given as its type and then its data.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Whether ImportChunk wants chunks of this type: all but those of pixels, colors and frames.
bool IsTagChunk(std::string_view type);

// Returns the orientation that the chunk gives, or else 0.
int ImportChunk(std::string_view chunk, Metadata& metadata, Notes& notes);

// Fits the chunks that depend on the channels to those of `info`, or drops them with a note.
void RefreshChunks(PictureInfo& info, Notes& notes);

// All the tags as chunks. Those that `IsBeforePalette` must come before PLTE, and the rest after.
std::vector<std::string> ExportChunks(const Tags& tags);
bool IsBeforePalette(std::string_view chunk);

}  // namespace hingerot::files
