// A chart with two labelled axes:
//
//   Plot plot("Score against angle", {"degrees", 0, 360, /*is_degrees=*/true}, {"score", lo, hi});
//   plot.Line(points);
//   plot.Mark(best, "33.2", Color::kOrange);
//   return plot.Write(path);
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/plot/surface.h"

namespace hingerot::cli {

struct Axis {
  std::string label;
  // An empty or unusable range is widened.
  double from = 0;
  double to = 1;
  // Prefers ticks at multiples of 15, 30 and 45.
  bool is_degrees = false;
};

struct PlotPoint {
  double x = 0;
  double y = 0;
};

// Coordinates are in the units of the axes. Those past an end are drawn at that end, and those
// that are not finite are left out.
class Plot {
 public:
  Plot(std::string_view title, Axis x, Axis y);

  // From the bottom of the chart up to `y`, between two values of x.
  void Bar(double from_x, double to_x, double y);
  void Line(const std::vector<PlotPoint>& points);
  // A dot with a label beside it.
  void Mark(PlotPoint point, std::string_view label, Color color);

  // See Surface::Write and Surface::CheckFormat.
  absl::Status Write(const std::string& path) const { return surface_.Write(path); }

 private:
  int Column(double x) const;
  int Row(double y) const;

  Axis x_;
  Axis y_;
  int left_;  // Of the chart, past the labels of the y axis.
  Surface surface_;
};

}  // namespace hingerot::cli
