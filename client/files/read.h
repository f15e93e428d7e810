// Reading pictures. The format is told from the content, never from the name.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// All of a file, a pipe or, for "-", standard input. Errors name the path.
absl::StatusOr<std::string> ReadBytes(const std::string& path,
                                      uint64_t max_bytes = 2 * kDefaultMaxBytes);

// Decodes PNG, JPEG, TIFF, BMP, WebP, GIF, PNM or .npy, turned upright if the file has an
// orientation tag. A damaged or cut-off file is an error. So is a picture of more than `max_bytes`,
// before its pixels are allocated. Errors do not name a file. Thread-safe.
absl::StatusOr<Picture> DecodePicture(std::string_view bytes, Notes& notes,
                                      uint64_t max_bytes = kDefaultMaxBytes);

// ReadBytes, then DecodePicture. Errors name the path.
absl::StatusOr<Picture> ReadPicture(const std::string& path, Notes& notes,
                                    uint64_t max_bytes = kDefaultMaxBytes);

}  // namespace hingerot::files
