// The pixels of one page of a TIFF.
#pragma once

#include <cstdint>

#include "client/files/codecs/decode.h"
#include "client/files/codecs/tiff/libtiff.h"
#include "client/files/tags/directory.h"

namespace hingerot::files {

// A directory can stand for several pages.
struct Slice {
  uint64_t depth = 0;  // Into a volume that has an ImageDepth.
  uint64_t shift = 0;  // Bytes from the directory's strips to those of a page that follows them.
};

// `file` is at `directory`, whose tags are already in the metadata.
absl::Status DecodeTiffPage(TiffFile& file, const Directory& directory, Slice slice, Decoding& d);

}  // namespace hingerot::files
