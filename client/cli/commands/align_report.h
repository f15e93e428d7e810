// The result of `hingerot align`, as JSON and as a chart. Both require at least one peak.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

absl::Status PrintAlignment(const v1::AlignResult& result);

absl::Status PlotAlignment(const v1::AlignResult& result, v1::Score score, const std::string& path);

}  // namespace hingerot::cli
