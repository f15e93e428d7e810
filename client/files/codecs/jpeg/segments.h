// The segments of a JPEG that hold tags.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/files/codecs/decode.h"

namespace hingerot::files {

struct JpegSegment {
  uint8_t marker = 0;
  std::string data;
};

// Takes the tags and the orientation. Returns whether the segments say what follows the picture.
bool ImportSegments(const std::vector<JpegSegment>& segments, Decoding& d);

std::vector<JpegSegment> ExportSegments(const Tags& tags);

}  // namespace hingerot::files
