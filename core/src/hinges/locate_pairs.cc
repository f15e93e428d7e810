// The angles that agree with some point pairs. Each side of each image's cell allows one arc
// between two hinges, and the answer is the intersection of those arcs.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

constexpr size_t kNoPair = SIZE_MAX;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

absl::Status BadPairs(const std::string& message) {
  return Blame(absl::InvalidArgumentError(message), {reasons::kInvalidValue, "pairs"});
}

// The angles from `first` to `last`, both included, within one turn.
struct Arc {
  struct End {
    std::optional<Hinge> hinge;  // Absent at 0° and at 360°.
    Side side = Side::kOn;
    size_t pair = kNoPair;  // The pair that put this end here.
  };
  End first, last;
};

bool IsBelow(const Arc::End& a, const Arc::End& b) {
  return *a.hinge == *b.hinge ? a.side < b.side : *a.hinge < *b.hinge;
}

std::optional<Arc> Intersection(Arc a, const Arc& b) {
  if (b.first.hinge && (!a.first.hinge || IsBelow(a.first, b.first))) a.first = b.first;
  if (b.last.hinge && (!a.last.hinge || IsBelow(b.last, a.last))) a.last = b.last;
  if (a.first.hinge && a.last.hinge && IsBelow(a.last, a.first)) return std::nullopt;
  return a;
}

// The angles that the pairs so far allow.
class Allowed {
 public:
  Allowed() { Measure(); }

  const std::vector<Arc>& arcs() const { return arcs_; }

  // Keeps the angles that take z to w, or returns false and changes nothing if there are none.
  bool Require(HalfPoint z, HalfPoint w, size_t pair) {
    if (SurelyHolds(z, w)) return true;
    std::vector<Arc> arcs = arcs_;
    // Ties go right and up, so a cell includes its left and lower sides.
    Keep(arcs, z, w.x - 1, true, pair);
    Keep(arcs, {z.y, -z.x}, w.y - 1, true, pair);
    Keep(arcs, {-z.x, -z.y}, -w.x - 1, false, pair);
    Keep(arcs, {-z.y, z.x}, -w.y - 1, false, pair);
    if (arcs.empty()) return false;
    arcs_ = std::move(arcs);
    Measure();
    return true;
  }

 private:
  struct Outline {
    double cos, sin, half_width;
  };

  // Keeps the angles at which z lies right of `line`, or on it if `closed`.
  static void Keep(std::vector<Arc>& arcs, HalfPoint z, int32_t line, bool closed, size_t pair) {
    if (int64_t{line} * line >= Norm(z)) {
      if (line > 0) arcs.clear();
      return;
    }
    const Arc::End enter{Hinge::Crossing({-z.x, -z.y}, -line), closed ? Side::kOn : Side::kAfter,
                         pair};
    const Arc::End leave{Hinge::Crossing(z, line), closed ? Side::kOn : Side::kBefore, pair};
    const std::vector<Arc> parts = IsBelow(enter, leave)
                                       ? std::vector<Arc>{{enter, leave}}
                                       : std::vector<Arc>{{{}, leave}, {enter, {}}};
    std::vector<Arc> kept;
    for (const Arc& arc : arcs) {
      for (const Arc& part : parts) {
        if (const std::optional<Arc> both = Intersection(arc, part)) kept.push_back(*both);
      }
    }
    arcs = std::move(kept);
  }

  void Measure() {
    // Covers the error of Hinge::Degrees, of cos and sin, and of SurelyHolds, all below 1e-14.
    constexpr double kErrorRadians = 1e-12;
    outlines_.clear();
    for (const Arc& arc : arcs_) {
      const double first = (arc.first.hinge ? arc.first.hinge->Degrees() : 0) * kRadiansPerDegree;
      const double last = (arc.last.hinge ? arc.last.hinge->Degrees() : 360) * kRadiansPerDegree;
      const double middle = (first + last) / 2;
      outlines_.push_back({std::cos(middle), std::sin(middle), last - middle + kErrorRadians});
    }
  }

  // The filter: true only if z stays well inside the cell of w across every arc.
  bool SurelyHolds(HalfPoint z, HalfPoint w) const {
    return std::all_of(outlines_.begin(), outlines_.end(), [&](const Outline& arc) {
      const double room = 1 - (std::abs(z.x) + std::abs(z.y)) * arc.half_width;
      return std::abs(z.x * arc.cos - z.y * arc.sin - w.x) < room &&
             std::abs(z.x * arc.sin + z.y * arc.cos - w.y) < room;
    });
  }

  std::vector<Arc> arcs_ = {Arc{}};
  std::vector<Outline> outlines_;
};

class Solver {
 public:
  Solver(Lattice lattice, size_t count, const std::function<PointPair(size_t)>& pair,
         const Resources& resources)
      : lattice_(lattice), count_(count), pair_(pair), resources_(resources) {}

  absl::StatusOr<Located> Solve() const {
    HINGEROT_ASSIGN_OR_RETURN(const Attempt attempt, Try(kNoPair));
    if (attempt.failed != kNoPair) return Accuse(attempt);
    std::vector<Arc> arcs = attempt.allowed.arcs();
    if (!arcs.front().first.hinge) {
      if (arcs.size() == 1) {
        return BadPairs("every rotation fits: give a pair away from the center");
      }
      arcs.back().last = arcs.front().last;  // One interval, through 0°.
      arcs.erase(arcs.begin());
    }
    Located located{.intervals = {}, .radius = CoveringRadius(attempt.max_norm)};
    for (const auto& [first, last] : arcs) {
      located.intervals.push_back(
          {*first.hinge, *last.hinge, first.side == Side::kOn, last.side == Side::kOn});
    }
    return located;
  }

 private:
  struct Attempt {
    Allowed allowed;
    size_t failed = kNoPair;
    int64_t max_norm = 0;
  };

  // Visits (index, source, image) in order until `visit` returns false.
  template <class Visit>
  absl::Status ForEachPair(Visit visit) const {
    // Anything beyond the clamp is out of reach either way.
    const auto half = [&](Point z) {
      constexpr int32_t kFar = 2 * kMaxRadius;
      return ToHalfPixels({std::clamp(z.x, -kFar, kFar), std::clamp(z.y, -kFar, kFar)}, lattice_);
    };
    for (size_t i = 0; i < count_; ++i) {
      if (i % 4096 == 0) HINGEROT_RETURN_IF_ERROR(resources_.Poll());
      const PointPair pair = pair_(i);
      const HalfPoint z = half(pair.source);
      if (!Disk{kMaxRadius, lattice_}.Contains(z)) {
        return Blame(absl::OutOfRangeError(absl::StrCat(
                         Describe(i), " lies beyond the limit on the radius, ", kMaxRadius)),
                     {reasons::kPastLimit, "pairs"});
      }
      if (!visit(i, z, half(pair.image))) break;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Attempt> Try(size_t left_out) const {
    Attempt attempt;
    HINGEROT_RETURN_IF_ERROR(ForEachPair([&](size_t i, HalfPoint z, HalfPoint w) {
      attempt.max_norm = std::max(attempt.max_norm, Norm(z));
      if (i != left_out && !attempt.allowed.Require(z, w, i)) attempt.failed = i;
      return attempt.failed == kNoPair;
    }));
    return attempt;
  }

  // The pair farthest from the least-squares rotation. This only chooses whom to suspect.
  absl::StatusOr<size_t> Outlier() const {
    double cos = 0;
    double sin = 0;
    HINGEROT_RETURN_IF_ERROR(ForEachPair([&](size_t, HalfPoint z, HalfPoint w) {
      cos += 1.0 * z.x * w.x + 1.0 * z.y * w.y;
      sin += 1.0 * z.x * w.y - 1.0 * z.y * w.x;
      return true;
    }));
    const double radians = std::atan2(sin, cos);
    cos = std::cos(radians), sin = std::sin(radians);
    std::pair<double, size_t> worst = {-1, 0};
    HINGEROT_RETURN_IF_ERROR(ForEachPair([&](size_t i, HalfPoint z, HalfPoint w) {
      const double miss =
          std::max(std::abs(z.x * cos - z.y * sin - w.x), std::abs(z.x * sin + z.y * cos - w.y));
      if (miss > worst.first) worst = {miss, i};
      return true;
    }));
    return worst.second;
  }

  // The pair at which the angles ran out may be innocent, so look for one whose absence helps.
  absl::Status Accuse(const Attempt& attempt) const {
    HINGEROT_ASSIGN_OR_RETURN(const size_t outlier, Outlier());
    std::vector<size_t> suspects = {outlier, attempt.failed};
    for (const size_t pair :
         {attempt.allowed.arcs().front().first.pair, attempt.allowed.arcs().back().last.pair}) {
      if (pair != kNoPair) suspects.push_back(pair);
    }
    for (const size_t suspect : suspects) {
      HINGEROT_ASSIGN_OR_RETURN(const Attempt without, Try(suspect));
      if (without.failed != kNoPair) continue;
      return BadPairs(
          absl::StrCat("no rotation explains the pairs: ", Describe(suspect), " is at fault"));
    }
    return BadPairs(absl::StrCat(
        "no rotation explains the pairs: several are at fault, most of all ", Describe(outlier)));
  }

  std::string Describe(size_t i) const {
    const auto [z, w] = pair_(i);
    return absl::StrCat("pair ", i + 1, " (", z.x, " ", z.y, " ", w.x, " ", w.y, ")");
  }

  Lattice lattice_;
  size_t count_;
  const std::function<PointPair(size_t)>& pair_;
  const Resources& resources_;
};

}  // namespace

absl::StatusOr<Located> LocatePairs(Lattice lattice, size_t count,
                                    const std::function<PointPair(size_t)>& pair,
                                    const Resources& resources) {
  if (count == 0) return BadPairs("there are no point pairs");
  return Solver(lattice, count, pair, resources).Solve();
}

}  // namespace hingerot
