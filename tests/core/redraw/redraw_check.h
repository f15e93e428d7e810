// Compares the redraw with the slow model. Apart from the tests so that it is compiled optimized.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "core/src/redraw/filter.h"
#include "hingerot/core/angle.h"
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

// The model's answer for one angle and two canvases, good for any pixels.
class Reference {
 public:
  Reference(const std::string& angle, Canvas source, Canvas canvas);

  // Draws noise in every way, in buffers that are unaligned and end where their memory does.
  Mistakes Check(int32_t pixel_bytes, const Resources& resources, redraw::Filter& filter) const;
  Mistakes Check(int32_t pixel_bytes, const Resources& resources = {}) const;

 private:
  Angle angle_;
  Canvas source_;
  Canvas canvas_;
  // For each cell, the number of the pixel that it shows, from 1; or 0 for the fill.
  std::vector<uint32_t> filled_;
  std::vector<uint32_t> layers_;
  std::vector<uint32_t> undrawn_;
};

// Calls `function` with each instruction set that this build and this CPU have in force.
void ForEachSimdTarget(const std::function<void()>& function);

}  // namespace hingerot::testing
