// Incremental rotation: an observer sees each point that moves as the angle crosses hinges.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "hingerot/core/hinge.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/lattice.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// The image of `source` under the rotation map changes from one cell to its neighbor.
struct Move {
  HalfPoint source;
  HalfPoint from;
  HalfPoint to;
};

// Watches a rotation change, as `Step` or `Turn` crosses hinges.
//   OnMove(move)         One point has moved. Between two steps the map is no rotation map.
//   OnStep(hinge, side)  The map is now that of the angle `side` of `hinge`.
template <class T>
concept Observer = requires(T observer, Move move, Hinge hinge, Side side) {
  observer.OnMove(move);
  observer.OnStep(hinge, side);
};

// Which map an observer follows as the angle α turns.
enum class MapOf : uint8_t {
  kAngle,    // z → [z·e^(iα)]: where pixel z goes, as in `layers` mode.
  kInverse,  // w → [w·e^(−iα)]: which pixel cell w shows, as in `filled` mode.
};

// Reports the moves that take the rotation map of `disk` from one side of `hinge` to another.
// Crossing counter-clockwise moves each point n·i^j·source (n odd, j = 0..3) by one pixel in
// direction i^(j+2). Exactly on the hinge, j = 2 and 3 have moved and j = 0 and 1 have not.
// The moves follow from the triple alone, so no map need be stored. Requires: from != to.
template <std::invocable<Move> OnMove>
[[gnu::always_inline]] inline void ForEachMove(Disk disk, Hinge hinge, Side from, Side to,
                                               OnMove&& on_move) {
  const bool first_half = from == Side::kBefore || to == Side::kBefore;
  const bool second_half = from == Side::kAfter || to == Side::kAfter;
  const int32_t heading = to > from ? 1 : -1;
  const int32_t parity = Parity(disk.lattice);
  const HalfPoint z = hinge.source();
  const int64_t norm = Norm(z);
  for (int32_t n = 1; norm * n * n <= disk.MaxNorm(); n += 2) {
    // n·source lands at n·line + i·n·√D, and √D is irrational, so its row is never a tie.
    const auto floor_y = static_cast<int32_t>(FloorSqrt(hinge.discriminant() * n * n));
    const int32_t y = ((floor_y + 1 - parity) & ~1) + parity;
    const int32_t before = n * hinge.line() + heading;
    const int32_t after = n * hinge.line() - heading;
    const HalfPoint s = {n * z.x, n * z.y};
    if (first_half) {
      on_move(Move{{-s.x, -s.y}, {-before, -y}, {-after, -y}});
      on_move(Move{{s.y, -s.x}, {y, -before}, {y, -after}});
    }
    if (second_half) {
      on_move(Move{s, {before, y}, {after, y}});
      on_move(Move{{-s.y, s.x}, {-y, before}, {-y, after}});
    }
  }
}

// Takes `observer` from one side of `hinge` to another: the moves, then the step.
template <MapOf kMap = MapOf::kAngle, Observer T>
[[gnu::always_inline]] inline void Step(Disk disk, Hinge hinge, Side from, Side to, T& observer) {
  const auto on_move = [&](const Move& move) __attribute__((always_inline)) {
    observer.OnMove(move);
  };
  if constexpr (kMap == MapOf::kAngle) {
    ForEachMove(disk, hinge, from, to, on_move);
  } else {
    const auto negated = [](Side side) { return static_cast<Side>(-static_cast<int>(side)); };
    ForEachMove(disk, hinge.Negated(), negated(from), negated(to), on_move);
  }
  observer.OnStep(hinge, to);
}

// The side of a hinge that a turn in `direction` meets first, and the side where it leaves it.
constexpr Side NearSide(Direction direction) {
  return static_cast<Side>(-static_cast<int>(direction));
}
constexpr Side FarSide(Direction direction) { return static_cast<Side>(direction); }

// Hinges to take one after another, each from one side to another.
struct Steps {
  std::span<const Triple> hinges;
  Side from;
  Side to;
};

template <MapOf kMap = MapOf::kAngle, Observer T>
[[gnu::always_inline]] inline void Take(Disk disk, Steps steps, T& observer) {
  // The usual steps have loops of their own, in which the sides are constants.
  if (steps.from == Side::kBefore && steps.to == Side::kAfter) {
    for (const Triple t : steps.hinges) {
      Step<kMap>(disk, Hinge(disk.lattice, t), Side::kBefore, Side::kAfter, observer);
    }
  } else if (steps.from == Side::kAfter && steps.to == Side::kBefore) {
    for (const Triple t : steps.hinges) {
      Step<kMap>(disk, Hinge(disk.lattice, t), Side::kAfter, Side::kBefore, observer);
    }
  } else {
    for (const Triple t : steps.hinges) {
      Step<kMap>(disk, Hinge(disk.lattice, t), steps.from, steps.to, observer);
    }
  }
}

// OUT_OF_RANGE if a picture that reaches so many pixels from its center is beyond kMaxRadius.
absl::Status ValidateSteppable(int32_t radius);

// Gives `take` the steps that lead from the rotation map of `from` to that of `to`, forwards or
// backwards, in batches. Either angle may be exactly on a hinge. Fails only with CANCELLED.
// Requires: |to - from| <= kMaxTurns turns.
absl::Status ForEachStep(Disk disk, const Angle& from, const Angle& to,
                         absl::FunctionRef<void(Steps)> take, const Resources& resources = {});

// Takes `observer` from the rotation map of `from` to that of `to`, as ForEachStep does.
template <MapOf kMap = MapOf::kAngle, Observer T>
absl::Status Turn(Disk disk, const Angle& from, const Angle& to, T& observer,
                  const Resources& resources = {}) {
  return ForEachStep(
      disk, from, to, [&](Steps steps) { Take<kMap>(disk, steps, observer); }, resources);
}

// Takes `observer` right across the next `most` hinges of `cursor`, or all that are left, and
// returns how many it crossed. The observer's map must start short of the first of them: if the
// cursor starts exactly on a hinge, that is the map of its near side.
template <MapOf kMap = MapOf::kAngle, Observer T>
uint64_t Walk(HingeCursor& cursor, T& observer, uint64_t most = UINT64_MAX) {
  const Direction direction = cursor.direction();
  uint64_t crossed = 0;
  while (crossed < most) {
    const std::span<const Triple> batch = cursor.Next(most - crossed);
    if (batch.empty()) break;
    crossed += batch.size();
    Take<kMap>(cursor.disk(), {batch, NearSide(direction), FarSide(direction)}, observer);
  }
  return crossed;
}

}  // namespace hingerot
