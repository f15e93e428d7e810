#include "client/cli/plot/plot.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"

namespace hingerot::cli {
namespace {

// A chart 1,440 pixels wide gives each quarter of a degree its own column.
constexpr int kChartWidth = 1440;
constexpr int kChartHeight = 520;
constexpr int kTop = 84;
constexpr int kBottom = kTop + kChartHeight;
constexpr int kGap = 12;
constexpr int kRightMargin = 64;

struct Tick {
  double value;
  std::string label;
};

Axis Usable(Axis axis) {
  if (!std::isfinite(axis.to - axis.from)) axis.from = axis.to = 0;
  if (axis.to < axis.from) std::swap(axis.from, axis.to);
  if (axis.to - axis.from <= std::max(std::abs(axis.to) * 1e-14, 1e-300)) {
    const double margin = std::max(std::abs(axis.to) * 1e-3, 1.0);
    axis.from -= margin;
    axis.to += margin;
  }
  return axis;
}

// The least round step that cuts the axis into at most `parts`.
double TickStep(const Axis& axis, int parts) {
  const double least = (axis.to - axis.from) / parts;
  if (axis.is_degrees && least > 10) {
    for (const double step : {15, 30, 45, 90, 180, 360}) {
      if (step >= least) return step;
    }
  }
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::vector<Tick> Ticks(const Axis& axis, int parts) {
  const double step = TickStep(axis, parts);
  const double largest = std::max(std::abs(axis.from), std::abs(axis.to));
  const auto exponent = [](double value) {
    return static_cast<int>(std::floor(std::log10(value) + 1e-9));
  };
  const int digits = std::max(exponent(largest) - exponent(step), 0);
  const bool plain = largest < 1e7 && (largest > 1e-4 || axis.is_degrees);
  std::vector<Tick> ticks;
  for (int i = 0; i <= parts; ++i) {
    const double value = (std::ceil(axis.from / step) + i) * step;
    if (value > axis.to + step * 1e-9) break;
    ticks.push_back({value, plain || value == 0
                                ? absl::StrFormat("%.*f", std::max(-exponent(step), 0), value)
                                : absl::StrFormat("%.*e", digits, value)});
  }
  return ticks;
}

int Scale(const Axis& axis, double value, int pixels) {
  const double part = std::clamp((value - axis.from) / (axis.to - axis.from), 0.0, 1.0);
  return static_cast<int>(std::lround(part * pixels));
}

int LeftMargin(const Axis& y) {
  int widest = kRightMargin - 2 * kGap;
  for (const Tick& tick : Ticks(y, 8)) widest = std::max(widest, Surface::TextWidth(tick.label));
  return widest + 3 * kGap;
}

}  // namespace

Plot::Plot(std::string_view title, Axis x, Axis y)
    : x_(Usable(std::move(x))),
      y_(Usable(std::move(y))),
      left_(LeftMargin(y_)),
      surface_(left_ + kChartWidth + kRightMargin, kBottom + 2 * Surface::kTextHeight + 3 * kGap) {
  // The labels of a narrow range are long, so it gets fewer.
  for (const Tick& tick : Ticks(x_, x_.to - x_.from < 1e-3 ? 6 : 12)) {
    surface_.Fill(Column(tick.value), kTop, 1, kChartHeight + kGap / 2, Color::kGrid);
    surface_.Text(Column(tick.value), kBottom + kGap, tick.label, Anchor::kMiddle);
  }
  for (const Tick& tick : Ticks(y_, 8)) {
    surface_.Fill(left_ - kGap / 2, Row(tick.value), kChartWidth + kGap / 2, 1, Color::kGrid);
    surface_.Text(left_ - kGap, Row(tick.value) - Surface::kTextHeight / 3, tick.label,
                  Anchor::kRight);
  }
  surface_.Fill(left_ - 1, kTop, 1, kChartHeight + 1, Color::kInk);
  surface_.Fill(left_, kBottom, kChartWidth, 1, Color::kInk);
  const int middle = left_ + kChartWidth / 2;
  surface_.Text(middle, kGap + kGap / 2, title, Anchor::kMiddle);
  surface_.Text(middle, kBottom + Surface::kTextHeight + 2 * kGap, x_.label, Anchor::kMiddle);
  surface_.Text(kGap, kTop - Surface::kTextHeight - kGap, y_.label);
}

void Plot::Bar(double from_x, double to_x, double y) {
  if (!std::isfinite(from_x + to_x + y)) return;
  const int column = Column(from_x);
  surface_.Fill(column, Row(y), std::max(Column(to_x) - column, 1), kBottom - Row(y), Color::kBlue);
}

void Plot::Line(const std::vector<PlotPoint>& points) {
  std::optional<PlotPoint> previous;
  for (const PlotPoint& point : points) {
    if (!std::isfinite(point.x + point.y)) {
      previous.reset();
      continue;
    }
    const PlotPoint start = std::exchange(previous, point).value_or(point);
    const int column = Column(start.x);
    const int row = Row(start.y);
    const int across = Column(point.x) - column;
    const int down = Row(point.y) - row;
    const int steps = std::max({std::abs(across), std::abs(down), 1});
    for (int i = 0; i <= steps; ++i) {
      surface_.Fill(column + across * i / steps - 1, row + down * i / steps - 1, 2, 2,
                    Color::kBlue);
    }
  }
}

void Plot::Mark(PlotPoint point, std::string_view label, Color color) {
  if (!std::isfinite(point.x + point.y)) return;
  const int column = Column(point.x);
  const int row = Row(point.y);
  surface_.Fill(column - 5, row - 3, 10, 6, color);
  surface_.Fill(column - 3, row - 5, 6, 10, color);
  const bool fits = column + kGap + Surface::TextWidth(label) < left_ + kChartWidth;
  surface_.Text(fits ? column + kGap : column - kGap,
                std::min(row - Surface::kTextHeight / 3, kBottom - Surface::kTextHeight), label,
                fits ? Anchor::kLeft : Anchor::kRight, color);
}

int Plot::Column(double x) const { return left_ + Scale(x_, x, kChartWidth); }
int Plot::Row(double y) const { return kBottom - Scale(y_, y, kChartHeight); }

}  // namespace hingerot::cli
