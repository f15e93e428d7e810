#include <algorithm>
#include <array>
#include <compare>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/src/exact/angle_rep.h"
#include "core/src/hinges/page_layout.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/rotation.h"

namespace hingerot {
namespace {

// Small enough to stay in the L1 cache beside the reader's own data.
constexpr size_t kBatch = 512;

// After so many empty pages in a row, the cursor is in a gap and jumps to its far end.
constexpr int kEmptyPagesBeforeJump = 8;

// The table, unrolled: octant after octant, with the odd ones reversed so that angles always rise.
// A place is the point between two hinges that has `offset` of its page's hinges below it.
struct Place {
  int64_t page = 0;
  size_t offset = 0;
  friend std::strong_ordering operator<=>(const Place&, const Place&) = default;
};

int64_t FloorDivide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

}  // namespace

absl::Status ValidateRange(const Angle& from, const Angle& to) {
  if (from.PlusQuarterTurns(-4 * kMaxTurns) <= to && to <= from.PlusQuarterTurns(4 * kMaxTurns)) {
    return absl::OkStatus();
  }
  return Blame(absl::OutOfRangeError(
                   absl::StrCat("the range of angles is past the limit of ", kMaxTurns, " turns")),
               {reasons::kBadRange, "to_angle"});
}

class HingeCursor::State {
 public:
  State(Disk disk, const Angle& from, const Angle& to, PageSource* pages)
      : disk_(disk),
        heading_(to < from ? -1 : 1),
        pages_(pages),
        pages_in_octant_(HingePage::CountFor(disk)),
        origin_(from.WholeTurns()),
        from_(from) {
    if (disk.radius == 0) return;
    end_ = Find(to);
    place_ = Find(from);
  }

  Disk disk() const { return disk_; }
  Direction direction() const { return static_cast<Direction>(heading_); }

  std::span<const Triple> Next(size_t most) {
    for (int empty_pages = 0; heading_ > 0 ? place_ < end_ : place_ > end_;) {
      Load(place_.page, heading_);
      place_.offset = std::min(place_.offset, size_);
      const size_t stop = place_.page == end_.page ? end_.offset : heading_ > 0 ? size_ : 0;
      const size_t left = heading_ > 0 ? stop - place_.offset : place_.offset - stop;
      if (left > 0) return Take(std::min({left, most, kBatch}));
      if (place_.page == end_.page) break;
      if (++empty_pages == kEmptyPagesBeforeJump) {
        JumpOverGap();
      } else {
        place_ = {place_.page + heading_, heading_ > 0 ? 0 : SIZE_MAX};
      }
    }
    return {};
  }

  Angle LastAngle(Side side) const {
    return *Angle::FromHinge(*last_, side).PlusQuarterTurns(4 * LastTurn()).Plus(origin_);
  }

  int64_t LastTurn() const { return FloorDivide(last_page_, 8 * pages_in_octant_); }

 private:
  bool mirrored() const { return octant_ % 2 == 1; }

  void Load(int64_t page, int heading) {
    if (page_ && page == loaded_) return;
    const int64_t octant = FloorDivide(page, pages_in_octant_);
    const int64_t within = page - octant * pages_in_octant_;
    octant_ = static_cast<int>(octant & 7);
    const int64_t index = mirrored() ? pages_in_octant_ - 1 - within : within;
    if (!page_ || index != index_) {
      page_ = pages_ != nullptr ? pages_->Page(disk_, index, mirrored() ? -heading : heading)
                                : std::make_shared<HingePage>(disk_, index);
    }
    loaded_ = page;
    index_ = index;
    size_ = page_->size();
    if (mirrored() && size_ > 0 && (*page_)[size_ - 1] == kDiagonal) --size_;
  }

  // From hinge `offset` of the loaded page on, in rising or falling order.
  void Unpack(size_t offset, size_t count, int heading, Triple* out) const {
    page_->Unpack(mirrored() ? size_ - 1 - offset : offset, count, mirrored() ? -heading : heading,
                  octant_, out);
  }

  std::span<const Triple> Take(size_t count) {
    Unpack(heading_ > 0 ? place_.offset : place_.offset - 1, count, heading_, batch_.data());
    place_.offset = heading_ > 0 ? place_.offset + count : place_.offset - count;
    last_ = Hinge(disk_.lattice, batch_[count - 1]);
    last_page_ = place_.page;
    return {batch_.data(), count};
  }

  // The first and last pages of a quadrant that can hold the angle with this cosine and sine.
  std::pair<int64_t, int64_t> PagesNear(int64_t cos, int64_t sin) const {
    const Tick tick = TickOf(std::max(cos, sin), std::min(cos, sin));
    const Tick width = PageTicks(disk_);
    const int64_t last = 2 * pages_in_octant_ - 1;
    const int64_t low = std::max<Tick>(tick - 2, 0) / width;
    const int64_t high = tick + 2 >= kOctantTicks - 1 ? last - low : (tick + 2) / width;
    return sin <= cos ? std::pair{low, high} : std::pair{last - high, last - low};
  }

  // The place from which the cursor meets `angle` first, if that is a hinge.
  Place Find(const Angle& angle) {
    const int quadrant = angle.Quadrant();
    const mpq_class turns = (angle.WholeTurns().rep().degrees - origin_.rep().degrees) / 360;
    const int64_t base = (4 * turns.get_num().get_si() + quadrant) * 2 * pages_in_octant_;
    const Rotation rotation(angle.PlusQuarterTurns(-quadrant));
    const auto [first, last] = PagesNear(rotation.cos_fixed(), rotation.sin_fixed());
    const auto is_below = [&](size_t offset) {
      Triple triple;
      Unpack(offset, 1, 1, &triple);
      const int order = rotation.CompareToHinge(Hinge(disk_.lattice, triple).Turned(-quadrant));
      return order > 0 || (order == 0 && heading_ < 0);
    };
    Place place;
    for (place.page = base + first;; ++place.page) {
      Load(place.page, 0);
      place.offset = 0;
      for (size_t above = size_; place.offset < above;) {
        const size_t middle = (place.offset + above) / 2;
        if (is_below(middle)) {
          place.offset = middle + 1;
        } else {
          above = middle;
        }
      }
      if (place.offset < size_ || place.page == base + last) return place;
    }
  }

  void JumpOverGap() {
    const Angle here = last_ ? LastAngle(Side::kOn) : from_;
    const Hinge next = heading_ > 0 ? Successor(disk_, here) : Predecessor(disk_, here);
    const Angle there = *Angle::FromHinge(next).Plus(here.WholeTurns());
    const bool wraps = heading_ > 0 ? there < here : there > here;
    place_ = Find(there.PlusQuarterTurns(wraps ? 4 * heading_ : 0));
  }

  const Disk disk_;
  const int heading_;
  PageSource* const pages_;
  const int64_t pages_in_octant_;
  const Angle origin_;  // The angle at which page 0 starts.
  const Angle from_;
  Place place_, end_;

  std::shared_ptr<const HingePage> page_;
  int64_t loaded_ = 0;  // Its number in the unrolled table.
  int64_t index_ = 0;   // Its number in the octant.
  int octant_ = 0;
  size_t size_ = 0;

  std::optional<Hinge> last_;
  int64_t last_page_ = 0;
  std::array<Triple, kBatch> batch_;
};

HingeCursor::HingeCursor(Disk disk, const Angle& from, const Angle& to, PageSource* pages)
    : state_(std::make_unique<State>(disk, from, to, pages)) {}
HingeCursor::HingeCursor(HingeCursor&&) noexcept = default;
HingeCursor& HingeCursor::operator=(HingeCursor&&) noexcept = default;
HingeCursor::~HingeCursor() = default;

Disk HingeCursor::disk() const { return state_->disk(); }
Direction HingeCursor::direction() const { return state_->direction(); }
std::span<const Triple> HingeCursor::Next(size_t most) { return state_->Next(most); }
int64_t HingeCursor::LastTurn() const { return state_->LastTurn(); }

}  // namespace hingerot
