// Transitive states: both layers of a turned image, with all that is needed to turn it further.
// docs/state-format.md gives the bytes, which are also those of a .hingerot file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"

namespace hingerot {

inline constexpr uint32_t kStateVersion = 1;
inline constexpr size_t kMaxMetadataBytes = size_t{16} << 20;

// All of a state but its layers.
struct StateInfo {
  int32_t width = 0;  // Of the original image.
  int32_t height = 0;
  int32_t pixel_bytes = 1;
  std::optional<Center> center = std::nullopt;  // Absent for the default center.
  Fill fill = {};
  BoundedAngle angle = {};  // From the original image. A state keeps it within one turn.
  // The core keeps these unread. The server requires a SampleType of the proto.
  uint32_t sample_type = 0;
  std::span<const uint8_t> metadata = {};
  WideFill wide_fill = {};  // In place of `fill`, past kMaxPixelBytes.
};

// The angle of the state after one more turn, within [0°, 360°). See AddThroughPhi.
BoundedAngle AngleAfter(const StateInfo& info, const Angle& turn);

// Where the two layers of such a state lie, and how many bytes all of it takes.
struct StatePlan {
  PicturePlan layers;
  size_t bytes = 0;
};
absl::StatusOr<StatePlan> PlanState(const StateInfo& info);

// Writes the state of `image` at info.angle into `out`, which has StatePlan::bytes bytes.
absl::Status WriteState(std::span<const uint8_t> image, const StateInfo& info,
                        std::span<uint8_t> out, const Resources& resources = {});

// Plans, allocates and writes.
absl::StatusOr<std::vector<uint8_t>> SaveState(std::span<const uint8_t> image,
                                               const StateInfo& info,
                                               const Resources& resources = {});

// A state's parts. Its spans point into the bytes that it was read from.
struct State {
  StateInfo info;
  Layout layout;
  std::span<const uint8_t> layers;
};

// Allocates little. INVALID_ARGUMENT if the bytes are no state at all, FAILED_PRECONDITION if they
// come from a newer release, and DATA_LOSS if they are cut off, damaged or inconsistent.
absl::StatusOr<State> ReadState(std::span<const uint8_t> bytes);

// Recovers the original image, whole, from the layers. DATA_LOSS if they hold a pixel where the
// state's angle puts none.
absl::Status RestoreImage(const State& state, std::span<uint8_t> image,
                          const Resources& resources = {});

// The state that one more turn leads to: ReadState, RestoreImage, AngleAfter and SaveState.
absl::StatusOr<std::vector<uint8_t>> TurnState(std::span<const uint8_t> bytes, const Angle& turn,
                                               const Resources& resources = {});

}  // namespace hingerot
