// The formula of one frame.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/formula.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/shear.h"

namespace hingerot::formula {

// Appends each cell that the formula gets wrong to `corrections`. Fails only with CANCELLED.
absl::StatusOr<Formula> OfFilled(const Layout& layout, const Angle& angle,
                                 std::vector<Correction>& corrections, const Resources& resources);

// About twice as many as OfFilled appends at its worst angles.
uint64_t MostCorrections(Canvas canvas);

// It needs no correction.
Formula OfShear(const Layout& layout, const ShearMap& map);

// Appends that the cell at `cell` now shows the pixel at `source`, where it showed that at
// `before`, unless that changes nothing that can be seen.
void Correct(const Layout& layout, HalfPoint cell, HalfPoint before, HalfPoint source,
             std::vector<Correction>& corrections);

}  // namespace hingerot::formula
