#include "tests/core/align/align_model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <random>

#include "hingerot/core/rotation.h"
#include "tests/core/helpers.h"
#include "tests/support/model.h"

namespace hingerot {
namespace {

using Kind = SampleFormat::Kind;

constexpr int kModelRadius = 8;
constexpr int kFractionBits = 24;

struct Sample {
  uint64_t bits;
  mpz_class number;
};

// Floats run from the least subnormal half to the greatest half, which every format holds.
Sample FloatSample(uint16_t half, int bytes) {
  const int exponent = std::min(half >> 10 & 31, 30);
  const int64_t size =
      exponent == 0 ? half & 1023 : int64_t{1024 + (half & 1023)} << (exponent - 1);
  const int64_t number = half >> 15 != 0 ? -size : size;
  const double value = std::ldexp(static_cast<double>(number), -kFractionBits);
  if (bytes == 2) return {static_cast<uint64_t>((half & 0x83ff) | exponent << 10), number};
  return {bytes == 4 ? std::bit_cast<uint32_t>(static_cast<float>(value))
                     : std::bit_cast<uint64_t>(value),
          number};
}

Sample MakeSample(uint64_t bits, SampleFormat format) {
  if (format.kind == Kind::kFloat) return FloatSample(bits >> 48, format.bytes);
  const int unused = 64 - 8 * format.bytes;
  if (format.kind == Kind::kUnsigned) return {bits >> unused, bits >> unused};
  return {bits >> unused, static_cast<int64_t>(bits) >> unused};
}

// Numbers the maps of a disk in rising order of angle: 2i is on hinge i, and 2i + 1 after it.
class Maps {
 public:
  explicit Maps(Disk disk) : disk_(disk), triples_(ListHinges(disk, Angle(), A("360"))) {}

  int64_t in_turn() const { return 2 * std::ssize(triples_); }
  int64_t Wrap(int64_t map) const { return (map % in_turn() + in_turn()) % in_turn(); }
  Hinge HingeOf(int64_t map) const { return {disk_.lattice, triples_[Wrap(map) / 2]}; }
  Angle First(int64_t map) const { return At(map, map & 1 ? Side::kAfter : Side::kOn); }
  Angle Last(int64_t map) const { return map & 1 ? At(map + 1, Side::kBefore) : First(map); }
  double Degrees(int64_t map) const {
    return HingeOf(map).Degrees() + 360.0 * static_cast<double>(Turns(map));
  }

  // The first map, within three turns of 0, of which `holds` is true.
  template <class Predicate>
  int64_t Find(Predicate holds) const {
    int64_t low = -3 * in_turn();
    for (int64_t high = -low; low < high;) {
      const int64_t middle = low + (high - low) / 2;
      holds(middle) ? high = middle : low = middle + 1;
    }
    return low;
  }

  // The pixel that each of `cells` shows.
  std::vector<HalfPoint> Redraw(int64_t map, std::vector<HalfPoint> cells) {
    if (disk_.radius > kModelRadius) {
      const Rotation inverse(-First(map));
      for (HalfPoint& w : cells) w = inverse.Map(w);
      return cells;
    }
    Drawn& drawn = drawn_.try_emplace(Wrap(map)).first->second;
    if (!drawn.turn) drawn.turn.emplace(First(map).ToString());
    for (HalfPoint& w : cells) {
      const auto [known, is_new] = drawn.sources.try_emplace({w.x, w.y});
      if (is_new) known->second = drawn.turn->InverseMap({w.x, w.y});
      w = {known->second[0], known->second[1]};
    }
    return cells;
  }

 private:
  struct Drawn {
    std::optional<model::Turn> turn;
    std::map<model::Xy, model::Xy> sources;
  };

  int64_t Turns(int64_t map) const { return (map - Wrap(map)) / in_turn(); }
  Angle At(int64_t map, Side side) const {
    return Angle::FromHinge(HingeOf(map), side).PlusQuarterTurns(4 * Turns(map));
  }

  Disk disk_;
  std::vector<Triple> triples_;
  std::map<int64_t, Drawn> drawn_;
};

Maps& MapsOf(Disk disk) {
  static std::map<std::pair<int32_t, Lattice>, Maps> all;
  return all.try_emplace({disk.radius, disk.lattice}, disk).first->second;
}

// Neighboring maps of one cost. A correlation r costs −r·|r|.
struct Run {
  int64_t first, last;
  mpq_class cost;
  double from_degrees = 0, to_degrees = 0;
};

class BruteForce {
 public:
  BruteForce(const NumberPicture& fixed, const NumberPicture& turned, const AlignOptions& options,
             const AlignPlan& plan)
      : fixed_(fixed),
        turned_(turned),
        options_(options),
        fixed_cells_(Canvas::Around(plan.fixed_center, fixed.width, fixed.height)),
        turned_cells_(Canvas::Around(plan.turned_center, turned.width, turned.height)),
        maps_(MapsOf(plan.disk)),
        to_(options.to.value_or(options.from.PlusQuarterTurns(4))),
        low_(std::min(options.from, to_)),
        high_(std::max(options.from, to_)),
        sector_((high_.Degrees() - low_.Degrees()) / kAlignSectors) {
    for (int i = 0; i < turned.width * turned.height; ++i) {
      const HalfPoint w = turned_cells_.PointAt(i % turned.width, i / turned.width);
      if (plan.disk.Contains(w) && (options.mask.empty() || options.mask[i])) cells_.push_back(w);
    }
    ScoreRange();
  }

  std::string Check(const AlignResult& result) const {
    if (result.pixels != cells_.size()) return "wrong number of pixels";
    if (result.rotations != intervals_) return "wrong number of rotations";
    if (runs_.empty() != result.peaks.empty()) return "wrong about whether there is an answer";
    if (runs_.empty()) return "";
    std::vector<const Run*> found;
    for (const Peak& peak : result.peaks) {
      const auto run = std::find_if(runs_.begin(), runs_.end(),
                                    [&](const Run& r) { return IntervalOf(r) == peak.interval; });
      const std::string fault = run == runs_.end() ? "is no whole run" : Check(peak, *run, found);
      if (!fault.empty()) return "the peak at " + peak.angle.ToString() + " " + fault;
      found.push_back(&*run);
    }
    const auto by_cost = [](const Run& a, const Run& b) { return a.cost < b.cost; };
    if (found[0] != &*std::min_element(runs_.begin(), runs_.end(), by_cost)) return "wrong best";
    for (const Run& run : runs_) {
      const bool has_room = std::ssize(found) < options_.peaks || run.cost < found.back()->cost;
      if (has_room && std::count(found.begin(), found.end(), &run) == 0 &&
          !HasRival(run, options_.separation_degrees + 2 * sector_, /*or_equal=*/true)) {
        return "no peak at " + maps_.First(run.first).ToString();
      }
    }
    return options_.curve ? CheckCurve(result.curve) : "";
  }

 private:
  bool IsPastLow(const Angle& a) const { return options_.from < to_ ? a >= low_ : a > low_; }
  bool IsPastHigh(const Angle& a) const { return options_.from < to_ ? a >= high_ : a > high_; }

  void ScoreRange() {
    const int64_t first = maps_.Find([&](int64_t map) { return IsPastLow(maps_.Last(map)); });
    const int64_t end = maps_.Find([&](int64_t map) { return IsPastHigh(maps_.First(map)); });
    for (int64_t map = first; map < end; ++map) {
      intervals_ += (map & 1) != 0 && map < first + maps_.in_turn();
      const mpq_class cost = CostOf(maps_.Redraw(map, cells_));
      if (runs_.empty() || runs_.back().cost != cost) runs_.push_back({map, map, cost});
      runs_.back().last = map;
    }
    const double low = low_.Degrees();
    const double high = high_.Degrees();
    for (Run& run : runs_) {
      run.from_degrees = std::max(maps_.Degrees(run.first), low);
      run.to_degrees = std::min(maps_.Degrees(run.last + 1), high);
    }
    unjoined_ = runs_;
    if (high_ == low_.PlusQuarterTurns(4) && runs_.back().cost == runs_[0].cost) {
      runs_[0].first = runs_.back().first - maps_.in_turn();
      runs_[0].from_degrees = runs_.back().from_degrees - 360;
      runs_.pop_back();
    }
  }

  mpq_class CostOf(const std::vector<HalfPoint>& sources) const {
    std::vector<bool> differs(cells_.size());
    mpz_class difference, covariance, fixed_variance, turned_variance;
    for (int c = 0; c < fixed_.channels; ++c) {
      mpz_class sum_f, sum_t, ff, ft, tt;
      for (size_t i = 0; i < cells_.size(); ++i) {
        const mpz_class& f =
            fixed_.numbers.at(fixed_cells_.CellAt(sources[i]) * fixed_.channels + c);
        const mpz_class& t = turned_.numbers[turned_cells_.CellAt(cells_[i]) * fixed_.channels + c];
        if (f != t) differs[i] = true;
        if (options_.score == Score::kDifferingPixels) continue;
        sum_f += f, sum_t += t, ff += f * f, ft += f * t, tt += t * t;
      }
      difference += ff - 2 * ft + tt;
      covariance += cells_.size() * ft - sum_f * sum_t;
      fixed_variance += cells_.size() * ff - sum_f * sum_f;
      turned_variance += cells_.size() * tt - sum_t * sum_t;
    }
    if (options_.score == Score::kDifferingPixels) {
      return std::count(differs.begin(), differs.end(), true);
    }
    if (options_.score == Score::kSquaredDifference) {
      return mpq_class(difference) >> 2 * fixed_.fraction_bits;
    }
    if (covariance == 0) return 0;
    return mpq_class(-covariance * abs(covariance)) / (fixed_variance * turned_variance);
  }

  bool IsScoreOf(double score, const mpq_class& cost) const {
    const double ours = options_.score == Score::kCorrelation ? -score * std::abs(score) : score;
    return std::abs(ours - cost.get_d()) <= std::abs(ours) * 1e-14;
  }

  Interval IntervalOf(const Run& run) const {
    return {maps_.HingeOf(run.first), maps_.HingeOf(run.last + 1), (run.first & 1) == 0,
            (run.last & 1) == 0};
  }

  static double Distance(const Run& a, const Run& b) {
    return std::min(std::max(a.from_degrees - b.to_degrees, b.from_degrees - a.to_degrees),
                    360 - std::max(a.to_degrees - b.from_degrees, b.to_degrees - a.from_degrees));
  }

  bool HasRival(const Run& run, double degrees, bool or_equal) const {
    const size_t count = runs_.size();
    for (size_t i = 1; i < count; ++i) {
      const Run& other =
          runs_[(&run - runs_.data() + (i % 2 ? (i + 1) / 2 : count - i / 2)) % count];
      if (Distance(run, other) < degrees && cmp(other.cost, run.cost) < or_equal) return true;
    }
    return false;
  }

  std::string Check(const Peak& peak, const Run& run, const std::vector<const Run*>& better) const {
    if (!IsScoreOf(peak.score, run.cost)) return "has the wrong score";
    const bool is_whole = options_.score == Score::kDifferingPixels ||
                          (options_.score != Score::kCorrelation && fixed_.fraction_bits == 0);
    if (peak.exact_score != (is_whole ? run.cost.get_str() : "")) return "has wrong digits";
    bool in_run = false;
    bool in_range = false;
    for (int turns = -3; turns <= 2; ++turns) {
      const Angle angle = peak.angle.PlusQuarterTurns(4 * int64_t{turns});
      in_run |= maps_.First(run.first) <= angle && angle <= maps_.Last(run.last);
      in_range |= IsPastLow(angle) && !IsPastHigh(angle);
    }
    if (!in_run || !in_range) return "lies outside its run or the range";
    if (HasRival(run, options_.separation_degrees, /*or_equal=*/false)) return "is no optimum";
    for (const Run* other : better) {
      if (other->cost > run.cost) return "is out of order";
      if (Distance(run, *other) < options_.separation_degrees) return "is too near another";
    }
    return "";
  }

  // Sectors that end at a hinge, as at 30°, may count it either way, and are passed over.
  std::string CheckCurve(const std::vector<double>& curve) const {
    if (curve.size() != kAlignSectors) return "the curve has the wrong length";
    const double low = low_.Degrees();
    auto run = unjoined_.begin();
    for (int i = 0; i < kAlignSectors; ++i) {
      const double from = low + i * sector_;
      while (run + 1 < unjoined_.end() && run->to_degrees < from - 1e-11) ++run;
      const mpq_class* best = &run->cost;
      bool clear = run->to_degrees > from + 1e-11;
      for (auto next = run + 1;
           next < unjoined_.end() && next->from_degrees < from + sector_ + 1e-11; ++next) {
        clear &= next->from_degrees < from + sector_ - 1e-11;
        if (next->cost < *best) best = &next->cost;
      }
      if (clear && !IsScoreOf(curve[i], *best)) return "wrong curve at " + std::to_string(from);
    }
    return "";
  }

  const NumberPicture& fixed_;
  const NumberPicture& turned_;
  const AlignOptions& options_;
  const Canvas fixed_cells_, turned_cells_;
  Maps& maps_;
  const Angle to_, low_, high_;
  const double sector_;
  std::vector<HalfPoint> cells_;
  std::vector<Run> runs_, unjoined_;
  uint64_t intervals_ = 0;
};

}  // namespace

NumberPicture RandomPicture(int width, int height, int channels, SampleFormat format, int levels,
                            unsigned seed) {
  std::mt19937_64 shared_levels(levels);
  std::vector<uint64_t> values = {0, UINT64_MAX, INT64_MAX, uint64_t{0x8001} << 48};
  while (std::ssize(values) < levels) values.push_back(shared_levels());
  std::mt19937_64 engine(seed);
  NumberPicture picture = {width, height, channels,
                           format.kind == Kind::kFloat ? kFractionBits : 0};
  for (int i = 0; i < width * height * channels; ++i) {
    const Sample sample = MakeSample(values[engine() % levels], format);
    for (int b = 0; b < format.bytes; ++b) picture.bytes.push_back(sample.bits >> 8 * b);
    picture.numbers.push_back(sample.number);
  }
  return picture;
}

std::string CheckAgainstBruteForce(const NumberPicture& fixed, const NumberPicture& turned,
                                   const AlignOptions& options, const AlignResult& result) {
  return BruteForce(fixed, turned, options, result.plan).Check(result);
}

}  // namespace hingerot
