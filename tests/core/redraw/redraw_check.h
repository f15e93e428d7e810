// Compares the redraw with the slow model. Apart from the tests so that it is compiled optimized.
#pragma once

#include <cstdint>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "core/src/redraw/filter.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/border.h"
#include "hingerot/core/image.h"
#include "hingerot/core/resources.h"

namespace hingerot::testing {

// How many pixels each function got wrong.
struct Mistakes {
  int64_t filled = 0;
  int64_t first_layer = 0;  // Drawn alone.
  int64_t both_layers = 0;
  int64_t undrawn = 0;
  friend bool operator==(const Mistakes&, const Mistakes&) = default;
};

void PrintTo(const Mistakes& mistakes, std::ostream* out);

// How the planes of an input or an output lie in memory.
struct Arrangement {
  int64_t gap = 0;        // Bytes after each row, and after each plane.
  bool upwards = false;   // Whether strides are negative.
  bool at_start = false;  // Whether the memory begins with the planes, or ends with them.
};

inline Canvas Centered(int32_t width, int32_t height) {
  return Canvas::Around(Center::Default(width, height), width, height);
}

inline Canvas Fit(Canvas source, const std::string& angle) {
  return FitCanvas(source, Angle::Parse(angle).value());
}

// The model's answer for one angle and two canvases, good for any pixels.
class Reference {
 public:
  Reference(const std::string& angle, Canvas source, Canvas canvas,
            Border border = Border::kConstant);

  // Draws noise in every way, in buffers that end where their memory does.
  Mistakes Check(int32_t pixel_bytes, const Resources& resources, redraw::Filter& filter) const;
  Mistakes Check(int32_t pixel_bytes, const Resources& resources = {}) const;

  // The same for many planes, none of which are undrawn. A changed gap counts as a mistake.
  Mistakes CheckPlanes(int32_t pixel_bytes, int64_t count, Arrangement input, Arrangement output,
                       const Resources& resources = {}) const;

 private:
  Angle angle_;
  Canvas source_;
  Canvas canvas_;
  Border border_;
  // For each cell, the number of the pixel that it shows, from 1; or 0 for the fill.
  std::vector<uint32_t> filled_;
  std::vector<uint32_t> layers_;
  std::vector<uint32_t> undrawn_;
};

// Calls `function` with each instruction set that this build and this CPU have in force.
void ForEachSimdTarget(const std::function<void()>& function);

// Fails the test unless Reference::Check finds no mistake, with any instruction set.
void ExpectExact(const std::string& angle, Canvas source, Canvas canvas,
                 const std::vector<int32_t>& pixel_sizes, const Resources& resources = {},
                 Border border = Border::kConstant);

}  // namespace hingerot::testing
