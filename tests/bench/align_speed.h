// What bounds save Align on large photographs.
#pragma once

#include <opencv2/core.hpp>
#include <vector>

namespace hingerot::bench {

double Median(std::vector<double> values);

// Prints a Markdown table of Align's time beside that of scoring every rotation.
void PrintPruningTable(const std::vector<cv::Mat>& gray, const std::vector<cv::Mat>& color);

}  // namespace hingerot::bench
