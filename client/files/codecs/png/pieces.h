// The pieces of a PNG file.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "client/files/codecs/encode.h"

namespace hingerot::files {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";

std::string PngChunk(std::string_view type, std::string_view data);

// All that comes before the image data.
std::string PngHeader(const PictureInfo& info);

// Emits the filtered and compressed rows, in pieces of a few megabytes at most.
absl::Status CompressPngRows(const Encoding& e, int threads,
                             const std::function<absl::Status(std::string_view)>& emit);

}  // namespace hingerot::files
