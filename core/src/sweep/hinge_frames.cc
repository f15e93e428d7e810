#include "core/src/sweep/hinge_frames.h"

#include <algorithm>

#include "hingerot/core/hinge_search.h"

namespace hingerot {

HingeFrames::HingeFrames(const Course& course, PageSource* pages)
    : cursor_(course.info.disk, course.start, course.line.end, pages),
      first_turn_(course.position.hinge ? course.position.turn : 0),
      at_hinges_(course.line.at_hinges),
      near_(NearSide(cursor_.direction())),
      far_(FarSide(cursor_.direction())),
      side_(HingeAt(course.info.disk, course.start) ? Side::kOn : near_) {}

Steps HingeFrames::Peek(uint64_t most) {
  if (pending_.empty()) pending_ = cursor_.Next();
  const uint64_t alike = side_ == near_ && NextSide() == far_ ? most : 1;
  return {pending_.first(std::min<uint64_t>(alike, pending_.size())), side_, NextSide()};
}

Position HingeFrames::After(size_t i) const {
  return {.hinge = Hinge(cursor_.disk().lattice, pending_[i]),
          .turn = first_turn_ + cursor_.LastTurn(),
          .side = NextSide()};
}

void HingeFrames::Take(size_t count) {
  const bool crossed = NextSide() == far_;
  side_ = crossed ? near_ : Side::kOn;
  if (crossed) pending_ = pending_.subspan(count);
}

}  // namespace hingerot
