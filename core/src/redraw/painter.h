// A way to draw one tile of a drawing from the map's guesses.
#pragma once

#include <array>
#include <cstdint>

#include "core/src/redraw/drawing.h"
#include "core/src/redraw/prefetch.h"
#include "core/src/redraw/runs.h"
#include "core/src/redraw/separable_map.h"

namespace hingerot::redraw {

constexpr int32_t CeilDivide(int32_t a, int32_t b) { return (a + b - 1) / b; }
constexpr int32_t RoundUp(int32_t a, int32_t unit) { return CeilDivide(a, unit) * unit; }

// The least multiple of `unit` that cuts `length` into as few parts as `most` does.
constexpr int32_t EvenPart(int32_t length, int32_t most, int32_t unit) {
  return RoundUp(CeilDivide(length, CeilDivide(length, most)), unit);
}

struct Tile {
  Rect cells;
  Cell anchor;  // The guess for its first cell.
  Rect needs;   // Bounds the input cells that it needs.
};

// One thread's memory, on its stack.
struct alignas(kCacheLineBytes) Scratch {
  // Holds the input of one tile while its pixels are picked out. Copying there first costs less
  // than it saves. The input is read in runs whatever the angle, no stride can crowd one cache set,
  // and what lies outside the input is simply there, so no copy of a pixel tests bounds.
  std::array<uint8_t, 64 << 10> stage;
  // What lies between the stage and the output.
  std::array<uint16_t, 8 << 10> work;
  // Rows on their way in or out.
  std::array<uint8_t, 6 << 10> rows;
};

// One tile of one plane.
struct Stroke {
  const Tile& tile;
  int64_t plane;
  bool again;   // Whether the scratch is as this tile's previous plane left it.
  bool stream;  // For Destination.
  const Surroundings& surroundings;
  Prefetcher& prefetcher;
  Scratch& scratch;
};

// Threads share one painter.
class Painter {
 public:
  virtual ~Painter() = default;

  // Tiles at the right and the bottom of the canvas may be smaller.
  virtual Size tile_size() const = 0;
  virtual void Paint(const Stroke& stroke) const = 0;
};

}  // namespace hingerot::redraw
