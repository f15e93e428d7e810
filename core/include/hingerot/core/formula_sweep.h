// The frames of a Sweep, as formulas. It needs no pixels, and its work for a frame grows with the
// canvas's side, not its area.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "hingerot/core/formula.h"
#include "hingerot/core/sweep.h"

namespace hingerot {

// The most cells on a canvas: twice those of a full turn of the largest image.
inline constexpr uint64_t kMaxFormulaCells = uint64_t{1} << 34;

// One frame with a formula, or several without. Its spans last until the next FormulaSweep::Next.
struct FormulaBatch {
  // Their number, names and position. Frame j ends after frames.ends[j] corrections.
  Batch frames;
  std::optional<Formula> formula;  // Replaces the whole frame, before the corrections.
  std::span<const Correction> corrections;
};

// Not thread-safe.
class FormulaSweep {
 public:
  // For an image of this size, in kFilled or kShear mode. The fill, the route and key_frames_only
  // do not count.
  static absl::StatusOr<FormulaSweep> Create(Size image, const PictureOptions& picture,
                                             const Schedule& schedule,
                                             const SweepOptions& options = {});
  FormulaSweep(FormulaSweep&&) noexcept;
  FormulaSweep& operator=(FormulaSweep&&) noexcept;
  ~FormulaSweep();

  // The plan is for pixels of one byte.
  const Sweep::Info& info() const;

  // No frames at the end. The first batch has a formula.
  absl::StatusOr<FormulaBatch> Next();

 private:
  class Engine;
  explicit FormulaSweep(std::unique_ptr<Engine> engine);
  std::unique_ptr<Engine> engine_;
};

}  // namespace hingerot
