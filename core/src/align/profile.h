// Bounds the score across a slice of angles and its three quarter-turn copies, without putting any
// hinges in order. docs/align.md explains the method.
#pragma once

#include <cstdint>
#include <vector>

#include "core/src/align/monitor.h"
#include "core/src/align/range.h"
#include "core/src/align/sketch.h"
#include "core/src/align/tally.h"

namespace hingerot::align {

// The pixels are dealt into so many shares, each spread evenly over the disk.
inline constexpr int kShares = 128;

// A hinge of a slice, with its copies, counts as this fraction of the work of scoring a rotation.
inline constexpr int kBoundedForOneScored = 4;

// The most that the rim of the disk may turn in one slice, and the most degrees. Each slice starts
// afresh with every pixel, but a wider one has coarser buckets.
inline constexpr int kSlicePixels = 24;
inline constexpr int kSliceDegrees = 30;

struct Slice {
  double from_degrees;
  double to_degrees;
};

// What is known of one sector, where it meets a slice or one of the slice's copies.
struct Part {
  int32_t sector;
  Slice slice;  // The angles that they share, turned back into the slice.
  Bounds loss;  // No loss there is below `low`, and one is at most `high`.
};

// The bounds on the loss of the first `shares` of the pixels. Short of all, a correlation is only a
// guess. The result is unspecified if the monitor ends the search. Requires: sketch.channels <=
// kMaxSketchChannels.
std::vector<Part> BoundSlice(const Sketch& sketch, Slice slice, int shares, const Range& range,
                             Monitor& monitor);

// A bound on the memory of that.
uint64_t SliceBytes(Score score, int32_t channels);

}  // namespace hingerot::align
