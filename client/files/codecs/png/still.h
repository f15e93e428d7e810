#pragma once

#include "client/files/codecs/decode.h"

namespace hingerot::files {

// Decodes the pixels, colors and resolution of the PNG in `file`, but not its tags or frames.
absl::Status DecodeStillPng(InputFile& file, Decoding& d);

}  // namespace hingerot::files
