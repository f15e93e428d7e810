// Every hinge of a disk, in order, from any angle.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "hingerot/core/angle.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/hinge_page.h"

namespace hingerot {

enum class Direction : int8_t { kClockwise = -1, kCounterClockwise = 1 };

// The most whole turns that a range of angles may span.
inline constexpr int64_t kMaxTurns = 1000000;

// OUT_OF_RANGE if the angles are more than kMaxTurns turns apart.
absl::Status ValidateRange(const Angle& from, const Angle& to);

// Reads the hinges in [from, to) in the order that a turn from `from` to `to` meets them: `to`
// below `from` runs clockwise. A hinge exactly at `from` is included and one exactly at `to` is
// not, in either direction. It holds one page at a time. Not thread-safe.
class HingeCursor {
 public:
  // Requires: |to - from| <= kMaxTurns turns. `pages` may be null, or must outlive the cursor.
  HingeCursor(Disk disk, const Angle& from, const Angle& to, PageSource* pages = nullptr);
  HingeCursor(HingeCursor&&) noexcept;
  HingeCursor& operator=(HingeCursor&&) noexcept;
  ~HingeCursor();

  Disk disk() const;
  Direction direction() const;

  // The next primary triples, at most `most` of them and valid until the next call. Empty only
  // at the end of the range. Requires: most > 0.
  std::span<const Triple> Next(size_t most = SIZE_MAX);

  // How many whole turns the last hinge that Next returned lies above from.WholeTurns().
  // Requires: there is one.
  int64_t LastTurn() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hingerot
