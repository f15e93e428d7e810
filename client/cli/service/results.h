// Writing what the service returned, with a note on whatever is not as asked.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "client/files/pixels/picture.h"
#include "client/files/write.h"

namespace hingerot::cli {

// Writes a picture, after a note on whatever its format cannot hold.
absl::Status WriteWithNotes(const std::string& path, const files::PictureInfo& info,
                            std::string_view pixels, const files::WriteOptions& options = {});

// Prints a note unless the bound is 0.
void NoteErrorBound(const std::string& path, double degrees);

}  // namespace hingerot::cli
