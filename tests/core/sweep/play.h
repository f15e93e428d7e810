// Reads a sweep back into whole frames.
#pragma once

#include <gtest/gtest.h>

#include <cstring>
#include <optional>
#include <vector>

#include "hingerot/core/sweep.h"
#include "tests/core/pictures.h"

namespace hingerot {

using EveryHinge = Schedule::EveryHinge;
using Frames = Schedule::Frames;
using Stride = Schedule::Stride;

struct Frame {
  Angle angle;
  Bytes bytes;
  bool key;
  std::optional<Position> position;  // After the last frame of a batch.
};

inline Angle AngleOf(const Batch& batch, size_t i, Lattice lattice) {
  if (batch.angle) return *batch.angle;
  if (!batch.angles.empty()) return batch.angles[i];
  return Angle::FromHinge({lattice, batch.hinges[i]}, batch.sides[i]);
}

// Plays a sweep as a client would.
inline std::vector<Frame> Play(Sweep& sweep, size_t cell_bytes) {
  std::vector<Frame> frames;
  Bytes buffer;
  for (Batch batch; (batch = sweep.Next().value()).frames > 0;) {
    if (batch.key) buffer.assign(batch.frame.begin(), batch.frame.end());
    for (size_t i = 0, write = 0; i < batch.frames; ++i) {
      const size_t first = write, end = batch.key ? 0 : batch.ends[i];
      EXPECT_LT((end - first) * (4 + cell_bytes), buffer.size());
      for (; write < end; ++write) {
        std::memcpy(&buffer.at(batch.cells[write] * cell_bytes), &batch.values[write * cell_bytes],
                    cell_bytes);
      }
      for (size_t w = first; w < end; ++w) {  // The order of one frame's writes does not matter.
        EXPECT_EQ(0, std::memcmp(&buffer[batch.cells[w] * cell_bytes],
                                 &batch.values[w * cell_bytes], cell_bytes));
      }
      frames.push_back(
          {AngleOf(batch, i, sweep.info().disk.lattice), buffer, batch.key, std::nullopt});
    }
    frames.back().position = batch.position;
  }
  return frames;
}

inline std::vector<Frame> PlayMaps(Disk disk, const Schedule& schedule,
                                   const SweepOptions& options = {}) {
  Sweep sweep = Sweep::OfMaps(disk, schedule, options).value();
  std::vector<Frame> frames = Play(sweep, 4);
  EXPECT_EQ(frames.size() + options.position.done, sweep.info().frames);
  return frames;
}

}  // namespace hingerot
