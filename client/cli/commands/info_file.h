#pragma once

#include <string>

#include "absl/status/status.h"
#include "client/cli/service/session.h"

namespace hingerot::cli {

// Describes a picture or a state, as JSON on standard output. Only a state needs the service.
absl::Status PrintFileInfo(const std::string& path, Session& session);

}  // namespace hingerot::cli
