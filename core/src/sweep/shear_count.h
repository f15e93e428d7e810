// How many frames an every-hinge course has in kShear mode.
#pragma once

#include "core/src/sweep/course.h"

namespace hingerot {

// Exact where that takes a few milliseconds at most. It ignores the course's limit and position.
FrameCount CountShearFrames(const Course& course);

}  // namespace hingerot
