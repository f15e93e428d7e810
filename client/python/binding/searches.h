// Hinges, locate and align. Radii and counts come checked from _calls.py.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "client/python/binding/arguments.h"
#include "hingerot/core/align.h"
#include "hingerot/core/hinge_cursor.h"
#include "hingerot/core/hinge_search.h"

namespace hingerot::python {

inline Disk DiskOf(int32_t radius, bool corner) {
  return {radius, corner ? Lattice::kCorner : Lattice::kPixel};
}

struct HingeRange {
  // From _hinges.HingeRange.
  explicit HingeRange(py::handle given)
      : disk(DiskOf(given.attr("radius").cast<int32_t>(), given.attr("corner").cast<bool>())),
        from(ReadAngle(given.attr("start"), "start")),
        to(ReadOptionalAngle(given.attr("stop"), "stop").value_or(from.PlusQuarterTurns(4))),
        limit(given.attr("limit").cast<uint64_t>()) {
    if (limit == 0) limit = UINT64_MAX;
    Check(ValidateRange(from, to), "stop");
  }

  Disk disk;
  Angle from, to;
  uint64_t limit;
};

inline uint64_t Count(py::handle given) {
  const HingeRange range(given);
  const Borrowed borrowed;
  const auto count = [&] {
    return CountHinges(range.disk, range.from, range.to, borrowed.resources);
  };
  return std::min(range.limit, Take(WithoutGil(count), "stop"));
}

// One thread at a time may call Next, which the generator around it ensures.
class HingeList {
 public:
  explicit HingeList(py::handle given)
      : range_(given), cursor_(range_.disk, range_.from, range_.to), left_(range_.limit) {}

  // Packed triples and packed degrees. Both are empty at the end.
  py::tuple Next() {
    constexpr uint64_t kHingesPerBatch = 16384;
    const uint64_t wanted = std::min(kHingesPerBatch, left_);
    std::vector<Triple> triples;
    std::vector<double> degrees;
    left_ -= WithoutGil([&] {
      while (triples.size() < wanted) {
        const std::span<const Triple> more = cursor_.Next(wanted - triples.size());
        if (more.empty()) break;
        triples.insert(triples.end(), more.begin(), more.end());
      }
      for (const Triple at : triples) degrees.push_back(Hinge(range_.disk.lattice, at).Degrees());
      return triples.size();
    });
    return py::make_tuple(Packed<Triple>(triples), Packed<double>(degrees));
  }

 private:
  const HingeRange range_;
  HingeCursor cursor_;
  uint64_t left_;
};

inline py::tuple ToPython(Hinge hinge) {
  const auto [p, q, k] = hinge.triple();
  return py::make_tuple(p, q, k, hinge.lattice() == Lattice::kCorner ? "corner" : "pixel");
}

inline py::tuple ToPython(const Interval& interval) {
  std::string simplest;
  if (!interval.on_hinge()) {
    const auto [a, b, c] = *SimplestPythagorean(interval).pythagorean();
    simplest = absl::StrFormat("pyth:%s,%s,%s", a, b, c);
  }
  return py::make_tuple(ToPython(interval.lower), ToPython(interval.upper), interval.includes_lower,
                        interval.includes_upper, simplest);
}

inline py::tuple LocateAngle(int32_t radius, bool corner, py::handle given) {
  const Angle angle = ReadAngle(given, "angle");
  return ToPython(WithoutGil([&] { return Locate(DiskOf(radius, corner), angle); }));
}

// From _align.Pair and _align.Search. `kind` is that of a NumPy dtype.
inline py::tuple AlignPair(py::handle pair, char kind, int32_t sample_bytes, py::handle search) {
  using Kind = SampleFormat::Kind;
  const PackedImage fixed(pair.attr("fixed")), turned(pair.attr("turned"));
  const py::object mask = pair.attr("mask");
  AlignOptions options;
  options.format = {kind == 'f'   ? Kind::kFloat
                    : kind == 'i' ? Kind::kSigned
                                  : Kind::kUnsigned,
                    sample_bytes};
  options.score = static_cast<Score>(search.attr("score").cast<int>() - 1);
  options.fixed_center = ReadCenter(search.attr("fixed_center"), "fixed_center");
  options.turned_center = ReadCenter(search.attr("turned_center"), "turned_center");
  if (const auto radius = search.attr("radius").cast<int32_t>()) options.radius = radius;
  options.mask = BytesOf(mask);
  options.from = ReadAngle(search.attr("start"), "start");
  options.to = ReadOptionalAngle(search.attr("stop"), "stop");
  options.peaks = search.attr("peaks").cast<int32_t>();
  options.separation_degrees = search.attr("separation").cast<double>();
  options.curve = search.attr("curve").cast<bool>();
  options.search_centers = search.attr("search_centers").cast<bool>();

  const Borrowed borrowed;
  const auto run = [&](auto step) {
    return Take(
        WithoutGil([&] { return step(fixed.view(), turned.view(), options, borrowed.resources); }),
        "fixed");
  };
  CheckMemory(static_cast<double>(run(PlanAlign).memory_bytes), "radius");
  const AlignResult result = run(Align);
  py::list peaks;
  for (const Peak& peak : result.peaks) {
    peaks.append(py::make_tuple(peak.angle.ToString(), peak.score, peak.exact_score,
                                ToPython(peak.interval)));
  }
  return py::make_tuple(
      peaks, result.plan.disk.radius, ToPython(result.plan.fixed_center),
      ToPython(result.plan.turned_center), result.rotations, result.pixels,
      py::make_tuple(result.curve, result.curve_from_degrees, result.curve_to_degrees));
}

}  // namespace hingerot::python
