// The result of `hingerot align`, as JSON, as a few lines and as a chart. All require a peak.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

absl::Status PrintAlignment(const v1::AlignResult& result);

// For people. Of many peaks it shows the first few, unless `all_peaks`.
absl::Status SummarizeAlignment(const v1::AlignResult& result, v1::Score score, bool all_peaks);

absl::Status PlotAlignment(const v1::AlignResult& result, v1::Score score, const std::string& path);

}  // namespace hingerot::cli
