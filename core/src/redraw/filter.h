// The redraw, with its filter open to view. For tests.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "hingerot/core/redraw.h"

namespace hingerot::redraw {

// The fixed-point stage of one call.
struct Filter {
  bool exact_fallback = true;  // Without it, the fixed-point guess decides, at times wrongly.
  int64_t doubts = 0;          // Guesses that were put to the exact predicate.
  int64_t failures = 0;        // Those of them that were wrong.
  // Whether DrawFilled reads its input in place wherever it can, or never. Unset, speed decides.
  std::optional<bool> in_place = std::nullopt;
};

absl::Status DrawFilled(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter);
absl::Status DrawLayers(std::span<const uint8_t> image, const Layout& layout, const Angle& angle,
                        std::span<uint8_t> out, const Resources& resources, Filter& filter);
absl::Status UndrawLayers(std::span<const uint8_t> layers, const Layout& layout, const Angle& angle,
                          std::span<uint8_t> image, const Resources& resources, Filter& filter);

}  // namespace hingerot::redraw
