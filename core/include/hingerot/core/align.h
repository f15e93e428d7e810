// Finds the rotation between two pictures that is the best of every distinct one.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/image.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/resources.h"

namespace hingerot {

// How to read the bytes of a pixel: as little-endian numbers, one for each channel.
struct SampleFormat {
  enum class Kind : uint8_t { kUnsigned, kSigned, kFloat };
  Kind kind = Kind::kUnsigned;
  int32_t bytes = 1;  // 1, 2, 4 or 8. A float is IEEE 754, of at least 2.
};

// Sums are exact integers, so scores tie only when they are equal. Floats are first rounded to
// multiples of a power of two, by at most 2^-62 of the largest magnitude compared. NaN and
// infinities are refused where they would be summed.
enum class Score : uint8_t {
  // The sum of squared differences over all samples. Lower is better.
  kSquaredDifference,
  // The number of pixels whose bytes differ. Lower is better.
  kDifferingPixels,
  // Σft / √(Σf²·Σt²) over all samples, each less the mean of its channel; 0 where that is 0/0.
  // Higher is better.
  kCorrelation,
};

inline constexpr int32_t kMaxPeaks = 64;

// The range is cut into this many equal sectors. They set the resolution of the curve and of the
// separation between peaks. Nothing else depends on them.
inline constexpr int32_t kAlignSectors = 3600;

struct AlignOptions {
  SampleFormat format = {};
  Score score = Score::kSquaredDifference;

  // Both on one lattice. Default: Center::Default.
  std::optional<Center> fixed_center = {};
  std::optional<Center> turned_center = {};
  // In pixels. Default: the largest disk that stays inside both pictures at every angle. A larger
  // one is refused, since it would score pixels that do not exist.
  std::optional<int32_t> radius = {};
  // One byte for each pixel of `turned`; only pixels with a nonzero byte count. Empty: all do.
  std::span<const uint8_t> mask = {};

  // The range [from, to), of at most a full turn; `to` below `from` runs clockwise.
  Angle from = {};
  std::optional<Angle> to = {};  // Default: a full turn on.

  int32_t peaks = 8;  // The most to return, up to kMaxPeaks. 1 is several times as fast as more.
  double separation_degrees = 5;
  bool curve = false;  // A curve needs every score, so no rotation is ruled out by a bound.

  // A search is refused once it is known to take more work than scoring so many rotations. One
  // whose range holds no more than that is never refused.
  uint64_t max_rotations = UINT64_MAX;
  // Called every few milliseconds, from the calling thread only, with a fraction that never falls.
  std::function<void(double)> progress = nullptr;

  // When `fixed` has an odd and an even side and no center is given, the center of `turned` may be
  // either of the middle two pixels along each even side. This tries each, and takes one that
  // matches perfectly before the default. The result's plan says which.
  bool search_centers = false;

  // Called just before `progress`, with about how much work is in sight, in rotations to score.
  std::function<void(uint64_t)> work_left = nullptr;
};

// A run of neighboring rotations with one score, and none better within the separation of it.
struct Peak {
  // The whole run. Where the range cuts it short, it ends with the last rotation scored.
  Interval interval;
  // In the interval and in the range, from 0° to 360°: the number of degrees with the fewest
  // decimals, where there is one. Turning `fixed` by it gives `turned`.
  Angle angle;
  double score = 0;
  // The score in decimal digits. Empty for a correlation, and for a sum over floats.
  std::string exact_score;
};

// What a search will take.
struct AlignPlan {
  Disk disk;
  Center fixed_center;
  Center turned_center;
  double rotations = 0;       // An estimate.
  uint64_t memory_bytes = 0;  // A bound, beyond the inputs.
};

struct AlignResult {
  AlignPlan plan;
  // Best first, and among equals in rising order of angle from the low end of the range. Empty if
  // there is no answer: a picture is of one color on the disk, the mask leaves no pixel, a
  // correlation is with constant pixels, or a full turn has a single score.
  std::vector<Peak> peaks = {};
  // Intervals between hinges in the range, each either scored or ruled out by a bound. The map
  // exactly on each hinge competes as well.
  uint64_t rotations = 0;
  uint64_t pixels = 0;  // Compared at each rotation.
  // If asked for and there is an answer, the best score in each sector, in rising order of angle.
  std::vector<double> curve = {};
  double curve_from_degrees = 0;
  double curve_to_degrees = 0;
  uint64_t rotations_scored = 0;  // Those of `rotations` that no bound ruled out.
};

// Checks everything but the pixels' values, and allocates nothing large. INVALID_ARGUMENT, or
// OUT_OF_RANGE past max_rotations, says what to change.
absl::StatusOr<AlignPlan> PlanAlign(const ImageView& fixed, const ImageView& turned,
                                    const AlignOptions& options, const Resources& resources = {});

// Compares the `filled` picture of `fixed` with `turned` on a disk about their centers, at every
// rotation in the range. It fails as PlanAlign does, and with OUT_OF_RANGE if bounds leave more
// work than max_rotations. The result does not depend on `resources`.
absl::StatusOr<AlignResult> Align(const ImageView& fixed, const ImageView& turned,
                                  const AlignOptions& options, const Resources& resources = {});

}  // namespace hingerot
