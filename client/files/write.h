// Writing single pictures. sinks/sink.h writes many.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/codecs/formats.h"

namespace hingerot::files {

// Whether WritePicture knows the format. For refusing a command line before anything is read.
absl::Status CheckPictureFormat(const std::string& path, const WriteOptions& options = {});

// What WritePicture would drop or change, or why it would refuse. It touches no disk.
absl::StatusOr<Notes> CheckWritable(const std::string& path, const PictureInfo& info,
                                    const WriteOptions& options = {});

// Writes wholly or not at all, and adds to `notes` what the format could not hold. Errors name the
// path. Thread-safe.
absl::Status WritePicture(const std::string& path, const PictureInfo& info, std::string_view pixels,
                          const WriteOptions& options = {}, Notes* notes = nullptr);

}  // namespace hingerot::files
