// Stepping a scene through every hinge, many frames at a time.
#pragma once

#include <span>
#include <vector>

#include "core/src/sweep/scene.h"
#include "hingerot/core/schedule.h"

namespace hingerot {

class HingeFrames {
 public:
  // `scene` stands at `from`, which is `turn` whole turns into the sweep.
  HingeFrames(Scene& scene, const Angle& from, const Angle& to, int64_t turn, bool at_hinges,
              PageSource* pages);

  // Steps `buffer` through up to `most` frames, within Batch::kMaxBytes unless it is a single one,
  // and logs them. It stops after a frame whose delta is no smaller than the frame itself, and
  // then returns true.
  bool Advance(uint64_t most, uint8_t* buffer, DeltaLog& log);

  // The frames of the last Advance.
  std::span<const Triple> hinges() const { return hinges_; }
  std::span<const Side> sides() const { return sides_; }
  // The whole turn of frame i, counted as Position does. Requires: it is the last or the one
  // before.
  int64_t TurnOf(size_t i) const { return i + 1 == hinges_.size() ? last_turn_ : earlier_turn_; }

 private:
  // How many of the pending hinges fit the rest of the batch.
  size_t Fitting(size_t most, const DeltaLog& log) const;

  Scene& scene_;
  HingeCursor cursor_;
  int64_t first_turn_;
  bool at_hinges_;
  Side near_, far_;
  Side side_;  // Of the first pending hinge, where the scene stands.
  std::span<const Triple> pending_;

  std::vector<Triple> hinges_;
  std::vector<Side> sides_;
  int64_t last_turn_ = 0;
  int64_t earlier_turn_ = 0;
};

}  // namespace hingerot
