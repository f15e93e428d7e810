// Any picture as a browser can show it.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::cli {

// RGBA, with one byte a sample and straight alpha. `notes` gets a line for each thing that the
// viewer, and what it saves, will lack. Refuses a picture that is too large for a browser.
absl::StatusOr<std::string> ViewerPixels(const files::Picture& picture, files::Notes& notes);

}  // namespace hingerot::cli
