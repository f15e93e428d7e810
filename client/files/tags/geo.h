// GeoTIFF: where on the ground each pixel lies.
#pragma once

#include "client/files/pixels/picture.h"
#include "client/files/tags/directory.h"
#include "client/files/tags/turn.h"

namespace hingerot::files {

bool IsGeoTag(uint16_t tag);

// Returns whether there was one.
bool RemoveGeoreference(Directory& tags);

// Rewrites the tags so that each pixel keeps its place on the ground.
void TurnGeoreference(const Origin& origin, const Turn& turn, Directory& tags);

}  // namespace hingerot::files
