// Writing single pictures. The extension picks the format, in any case: .png, .tif, .tiff, .webp,
// .jpg, .jpeg, .pbm, .pgm, .ppm, .pnm, .pam, .gif or .npy. The path "-" and .raw take raw pixels.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

struct WriteOptions {
  // An extension without its dot, to use in place of the path's. For "-" and /dev/stdout.
  std::string format;
  int jpeg_quality = 95;  // From 1 to 100.
  int threads = 1;        // The most that encoding may use. The bytes do not depend on it.
};

// The extension of `path` in lower case, without its dot; empty if there is none.
std::string Extension(std::string_view path);

// Whether WritePicture knows the format. For refusing a command line before anything is read.
absl::Status CheckPictureFormat(const std::string& path, const WriteOptions& options = {});

// Says, without touching the disk, what WritePicture would drop or change, or why it would refuse.
// Only the limits on width and height depend on the picture's size.
absl::StatusOr<Notes> CheckWritable(const std::string& path, const PictureInfo& info,
                                    const WriteOptions& options = {});

// Writes through an OutputFile: wholly or not at all. Errors name the path. Thread-safe.
absl::Status WritePicture(const std::string& path, const PictureInfo& info, std::string_view pixels,
                          const WriteOptions& options = {});

}  // namespace hingerot::files
