#include "core/src/sweep/shear_count.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/sweep/shear_frames.h"

namespace hingerot {
namespace {

using std::numbers::pi;

constexpr double kMostCountedHinges = 8000;
constexpr int kSamples = 256;

// How many hinges a slope passes as it grows by 1, given `lines` lines that reach `reach` half
// pixels from the center. A third of a Farey sequence are hinges, and one line has reach/2 at most.
double HingesPerSlope(double reach, double lines) {
  return std::min(reach * reach / (pi * pi), lines * reach / 2);
}

// The hinges in a radian near β that shift a line through both the image and the canvas.
double HingesPerRadian(const shear::Lines& lines, double beta) {
  const double t = std::tan(beta / 2), cos = std::cos(beta), sin = std::sin(beta);
  // How far the lines through a pane reach: its own rows, the other pane's rows, and the columns.
  struct Extent {
    double own, other, columns, lines;
  };
  const auto extent = [&](const shear::Pane& pane) {
    const auto reach = [](shear::Range r) { return 2.0 * std::max(-r.first, r.last + 1); };
    const double x = reach(pane.x), y = reach(pane.y);
    return Extent{y, y * cos + x * sin, x + t * y, 1.0 * pane.x.size() + pane.y.size()};
  };
  const Extent a = extent(lines.source), b = extent(lines.canvas);
  const double rows = std::max(std::min(a.own, b.other), std::min(a.other, b.own));
  const double count = std::min(a.lines, b.lines);
  return HingesPerSlope(rows, count) * (1 + t * t) / 2 +
         HingesPerSlope(std::min(a.columns, b.columns), count) * cos;
}

double EstimateFrames(const Course& course, double degrees) {
  const Layout& layout = course.info.picture->layout;
  const Timeline& line = course.line;
  const double first = line.angles.first.Normalized().Degrees();
  const double sampled = std::min(degrees, 360.0) * (line.end < line.angles.first ? -1 : 1);
  double sum = 0;
  for (int i = 0; i < kSamples; ++i) {
    const double quarters = (first + sampled * (i + 0.5) / kSamples) / 90;
    const double beta = std::abs(quarters - std::round(quarters)) * pi / 2;
    const ShearMap map = shear::MapPast(static_cast<int32_t>(std::lround(quarters)), {}, {});
    sum += HingesPerRadian(shear::Lines::Of(map, layout.source, layout.canvas), beta);
  }
  return 1 + sum / kSamples * degrees * pi / 180;
}

}  // namespace

FrameCount CountShearFrames(const Course& course) {
  const double degrees = DistanceBound(course.line.angles.first, course.line.end);
  // In a radian, t and s together grow by at most 1.5.
  const double reach = shear::Reach(course.info.disk).columns;
  if (1.5 * HingesPerSlope(reach, reach) * degrees * pi / 180 > kMostCountedHinges) {
    return {EstimateFrames(course, degrees), /*is_estimate=*/true};
  }
  FrameCount count = {1, /*is_estimate=*/false};
  for (ShearFrames frames(course, course.line.angles.first); *frames.Advance({});) ++count.frames;
  return count;
}

}  // namespace hingerot
