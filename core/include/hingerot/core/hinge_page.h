// The hinge table of a disk, cut into pages that can be built in any order.
//
// Hinges are symmetric under α → α + 90° and α → −α, so a table covers only (0°, 45°]. Most
// programs want HingeCursor; this header is for those that cache pages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "hingerot/core/hinge.h"
#include "hingerot/core/lattice.h"

namespace hingerot {

// The hinges in one narrow range of angles, in rising order, at 5 bytes each. A page holds a few
// thousand on average, none inside a gap, and up to about 30 times the average inside a burst.
// Immutable, and safe to share between threads.
class HingePage {
 public:
  // The number of pages in the table of `disk`.
  static int64_t CountFor(Disk disk);

  // Builds a page, in roughly 100 microseconds. Requires: 0 <= index < CountFor(disk).
  HingePage(Disk disk, int64_t index);

  size_t size() const { return size_; }
  size_t memory_bytes() const { return sizeof(*this) + packed_.capacity(); }

  Hinge operator[](size_t i) const;

  // Writes `count` hinges, from hinge `first` on and `step` (1 or -1) apart, to `out`. Each is
  // moved from the first octant to octant `octant` (0 to 7) of the turn.
  void Unpack(size_t first, size_t count, int step, int octant, Triple* out) const;

 private:
  Lattice lattice_;
  uint32_t size_ = 0;
  int32_t cos_ = 0;  // Of the page's angle, in fixed point: p and q then nearly determine k.
  int32_t sin_ = 0;
  std::vector<uint8_t> packed_;
};

// Somewhere to get pages, such as a cache. Implementations must be safe to call from any thread.
class PageSource {
 public:
  virtual ~PageSource() = default;

  // Page `index` of the table of `disk`; never null. The reader expects to want page
  // index + `heading` next: `heading` is 1 or -1, or 0 if it cannot say.
  virtual std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int heading) = 0;
};

}  // namespace hingerot
