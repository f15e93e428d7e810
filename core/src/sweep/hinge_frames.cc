#include "core/src/sweep/hinge_frames.h"

#include <algorithm>

#include "hingerot/core/hinge_search.h"
#include "hingerot/core/sweep.h"

namespace hingerot {
namespace {

// A frame's end, hinge and side.
constexpr size_t kFrameBytes = sizeof(uint32_t) + sizeof(Triple) + sizeof(Side);

}  // namespace

HingeFrames::HingeFrames(Scene& scene, const Angle& from, const Angle& to, int64_t turn,
                         bool at_hinges, PageSource* pages)
    : scene_(scene),
      cursor_(scene.shape().disk, from, to, pages),
      first_turn_(turn),
      at_hinges_(at_hinges),
      near_(NearSide(cursor_.direction())),
      far_(FarSide(cursor_.direction())),
      side_(HingeAt(scene.shape().disk, from) ? Side::kOn : near_) {}

size_t HingeFrames::Fitting(size_t most, const DeltaLog& log) const {
  const size_t frame_bytes = scene_.shape().frame_bytes();
  size_t bytes = log.writes() * log.write_bytes() + log.frames() * kFrameBytes;
  for (size_t count = 0; count < most; ++count) {
    const size_t delta = scene_.MostWrites(pending_[count]) * log.write_bytes();
    bytes += delta + kFrameBytes;
    if (bytes > Batch::kMaxBytes) return count == 0 && log.frames() == 0 ? 1 : count;
    // The buffer must stop here in case this turns out to be a key frame.
    if (delta >= frame_bytes) return count + 1;
  }
  return most;
}

bool HingeFrames::Advance(uint64_t most, uint8_t* buffer, DeltaLog& log) {
  log.Truncate(0);
  hinges_.clear();
  sides_.clear();
  while (log.frames() < most) {
    if (pending_.empty()) pending_ = cursor_.Next();
    const Side to = at_hinges_ && side_ == near_ ? Side::kOn : far_;
    const size_t alike = side_ == near_ && to == far_ ? most - log.frames() : 1;
    const size_t count = Fitting(std::min(alike, pending_.size()), log);
    if (count == 0) break;

    const std::span<const Triple> taken = pending_.first(count);
    scene_.Step({taken, side_, to}, buffer, log);
    hinges_.insert(hinges_.end(), taken.begin(), taken.end());
    sides_.resize(hinges_.size(), to);
    const int64_t turn = first_turn_ + cursor_.LastTurn();
    earlier_turn_ = count > 1 ? turn : last_turn_;
    last_turn_ = turn;
    side_ = to == far_ ? near_ : Side::kOn;
    if (to == far_) pending_ = pending_.subspan(count);

    const size_t earlier = log.frames() > 1 ? log.ends()[log.frames() - 2] : 0;
    if ((log.writes() - earlier) * log.write_bytes() >= scene_.shape().frame_bytes()) return true;
  }
  return false;
}

}  // namespace hingerot
