// The frames of an every-hinge course past its first, as steps over the hinges of a disk.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/src/sweep/course.h"
#include "hingerot/core/walk.h"

namespace hingerot {

class HingeFrames {
 public:
  // Stands at course.start. `pages` may be null, or must outlive this.
  HingeFrames(const Course& course, PageSource* pages);

  // The steps to the next frames, one frame for each hinge: at most `most`, and none only at the
  // end of the range. The course's limit on frames is for the caller to keep. Requires: most > 0.
  Steps Peek(uint64_t most);

  // The position after step i of the last Peek, but for its `done`.
  Position After(size_t i) const;

  // Moves on by the first `count` steps of the last Peek. Requires: count > 0.
  void Take(size_t count);

 private:
  Side NextSide() const { return at_hinges_ && side_ == near_ ? Side::kOn : far_; }

  HingeCursor cursor_;
  int64_t first_turn_;
  bool at_hinges_;
  Side near_, far_;
  Side side_;  // Of the first pending hinge, where the last frame was.
  std::span<const Triple> pending_;
};

}  // namespace hingerot
