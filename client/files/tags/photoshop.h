// Photoshop's image resources, among which a JPEG keeps its IPTC record.
#pragma once

#include <string>
#include <string_view>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Takes out the IPTC record, and keeps the rest but for thumbnails and copies of other tags.
void ImportResources(std::string_view resources, Tags& tags, Notes& notes);

// The resource that holds an IPTC record. Empty for an empty one.
std::string IptcResource(std::string_view iptc);

}  // namespace hingerot::files
