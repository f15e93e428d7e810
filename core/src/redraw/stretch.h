// A border as a few runs of pixels, in place of a rule for each.
#pragma once

#include <cstdint>
#include <limits>

#include "hingerot/core/border.h"

namespace hingerot::redraw {

// Fold(border, index + i, count) is first + i·step, for each i below `length`.
struct Stretch {
  int32_t first;
  int32_t step;
  int32_t length;

  bool is_fill() const { return first < 0; }
};

// The stretch that begins at `index`.
[[gnu::always_inline]] inline Stretch StretchFrom(Border border, int32_t index, int32_t count) {
  if (index >= 0 && index < count) return {index, 1, count - index};
  int32_t period = 0;  // Holds the row forwards, and then backwards down to the pixel `last`.
  int32_t last = 0;
  switch (border) {
    case Border::kConstant:
    case Border::kEdge:
      break;
    case Border::kReflect:
      period = 2 * count - 2;
      last = 1;
      break;
    case Border::kSymmetric:
      period = 2 * count;
      break;
    case Border::kWrap:
      period = count;
      break;
  }
  if (period == 0) {
    const int32_t nearest = index < 0 ? 0 : count - 1;
    return {border == Border::kConstant ? -1 : nearest, 0,
            index < 0 ? -index : std::numeric_limits<int32_t>::max()};
  }
  int32_t i = index % period;
  if (i < 0) i += period;
  return i < count ? Stretch{i, 1, count - i} : Stretch{period - 1 - i + last, -1, period - i};
}

}  // namespace hingerot::redraw
