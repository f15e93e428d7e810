// The sums behind each score, for four angles at once, in floating point under an error bound.
//
//   sums()                           How many sums the score has.
//   Start(target, at, tallies)       Adds what four pixels of `turned` give when they face `at`.
//   Move(target, from, to, tallies)  Adds the change when they go on to face `to`.
//   Loss(estimates, lane)            Bounds Units::Loss, given an Estimate of each sum.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "core/src/align/sketch.h"

namespace hingerot::align {

inline constexpr int kMaxSketchChannels = 32;

using Doubles = std::array<double, 4>;
using LaneBits = int32_t __attribute__((vector_size(16)));

// Lane j of the result is lane j + l.
inline Lanes Rotated(Lanes v, int l) {
  return Lanes{v[l], v[(l + 1) & 3], v[(l + 2) & 3], v[(l + 3) & 3]};
}

// A few terms: their sum, and the sum of their magnitudes.
struct Terms {
  Lanes net = {};
  Lanes size = {};

  void Add(Lanes term) {
    net += term;
    size += reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(term) & INT32_MAX);
  }
};

// Many terms. Each is one rounded product of exact factors, and Terms adds at most four for each
// channel, so `net` and `size` err by less than (4·channels + 1)·2^-24 of `size`. The doubles add
// less than 2^-24 to that, since a slice has fewer than 2^29 additions in a row.
struct alignas(64) Tally {
  Doubles net = {};
  Doubles size = {};

  static double Error(int channels) { return (4 * channels + 4) * 0x1p-24; }

  void Add(const Terms& terms) {
    using Pair = double __attribute__((vector_size(16), may_alias));
    using Wide = double __attribute__((vector_size(32)));
    const auto add = [](Doubles& total, Lanes more) {
      const Wide wide = __builtin_convertvector(more, Wide);
      reinterpret_cast<Pair*>(total.data())[0] += Pair{wide[0], wide[1]};
      reinterpret_cast<Pair*>(total.data())[1] += Pair{wide[2], wide[3]};
    };
    add(net, terms.net);
    add(size, terms.size);
  }
};

// A sum lies within `radius` of `middle`.
struct Estimate {
  Doubles middle;
  Doubles radius;
};

struct Bounds {
  double low = HUGE_VAL;
  double high = HUGE_VAL;

  // From bounds on two numbers to bounds on the lesser.
  void Include(Bounds other) { low = std::min(low, other.low), high = std::min(high, other.high); }
};

// A cell of `turned`, each of its four pixels spread over all lanes. When pixel 0 faces lane 0 of
// a cell of `fixed`, pixel l faces lane l, and after j more quarter turns lane l + j.
template <int kChannels>
struct Target {
  Target(const Sketch& sketch, ptrdiff_t cell, int quarters) : count(sketch.channels) {
    for (int l = 0; l < 4; ++l) {
      const auto spread = [lane = (l + quarters) & 3](const Lanes& v) {
        return Lanes{v[lane], v[lane], v[lane], v[lane]};
      };
      weights[l] = spread(sketch.weights[cell]);
      for (int c = 0; c < channels(); ++c) {
        numbers[c][l] = spread(sketch.turned[cell * channels() + c]);
      }
    }
  }

  int channels() const { return kChannels == kAnyChannels ? count : kChannels; }

  int count;
  Lanes weights[4];
  Lanes numbers[kChannels == kAnyChannels ? kMaxSketchChannels : kChannels][4];
};

struct SquaredTally {
  const Sketch& sketch;

  int sums() const { return 1; }

  static void Start(const auto& target, const Lanes* at, Tally* tallies) {
    Terms terms;
    for (int c = 0; c < target.channels(); ++c) {
#pragma GCC unroll 4
      for (int l = 0; l < 4; ++l) {
        const Lanes difference = target.weights[l] * Rotated(at[c], l) - target.numbers[c][l];
        terms.Add(difference * difference);
      }
    }
    tallies->Add(terms);
  }

  // (b − t)² − (a − t)² = (b − a)·(b + a − 2t).
  static void Move(const auto& target, const Lanes* from, const Lanes* to, Tally* tallies) {
    Terms terms;
    for (int c = 0; c < target.channels(); ++c) {
      const Lanes rise = 2 * (to[c] - from[c]);
      const Lanes mean = (to[c] + from[c]) / 2;
#pragma GCC unroll 4
      for (int l = 0; l < 4; ++l) {
        terms.Add(Rotated(rise, l) * (target.weights[l] * Rotated(mean, l) - target.numbers[c][l]));
      }
    }
    tallies->Add(terms);
  }

  // The root of the sum is a distance, which the blur changes by no more than itself.
  Bounds Loss(const Estimate* sum, int lane) const {
    const double low = sum->middle[lane] - sum->radius[lane];
    const double high = sum->middle[lane] + sum->radius[lane];
    if (sketch.blur == 0) return {low, high};
    const double near = std::max(std::sqrt(std::max(low, 0.0)) - sketch.blur, 0.0) * sketch.step;
    const double far = (std::sqrt(high) + sketch.blur) * sketch.step;
    return {near * near, far * far};
  }
};

struct DifferingTally {
  const Sketch& sketch;

  int sums() const { return 1; }

  static Lanes Differs(const auto& target, const Lanes* at, int l) {
    LaneBits bits = {};
    for (int c = 0; c < target.channels(); ++c) {
      bits |= reinterpret_cast<LaneBits>(Rotated(at[c], l)) ^
              reinterpret_cast<LaneBits>(target.numbers[c][l]);
    }
    return reinterpret_cast<Lanes>((bits != 0) & reinterpret_cast<LaneBits>(target.weights[l]));
  }

  static void Start(const auto& target, const Lanes* at, Tally* tallies) {
    Terms terms;
#pragma GCC unroll 4
    for (int l = 0; l < 4; ++l) terms.Add(Differs(target, at, l));
    tallies->Add(terms);
  }

  static void Move(const auto& target, const Lanes* from, const Lanes* to, Tally* tallies) {
    Terms terms;
#pragma GCC unroll 4
    for (int l = 0; l < 4; ++l) terms.Add(Differs(target, to, l) - Differs(target, from, l));
    tallies->Add(terms);
  }

  Bounds Loss(const Estimate* sum, int lane) const {
    return {sum->middle[lane] - sum->radius[lane], sum->middle[lane] + sum->radius[lane]};
  }
};

// The sums are Σft, Σf², and Σf for each channel.
struct CorrelationTally {
  // Covers the rounding of Sketch::turned_spread, which adds fewer than 2^28 squares.
  static constexpr double kError = 0x1p-22;

  const Sketch& sketch;

  int sums() const { return 2 + sketch.channels; }

  static void Start(const auto& target, const Lanes* at, Tally* tallies) {
    static constexpr Lanes kZeros[kMaxSketchChannels] = {};
    Move(target, kZeros, at, tallies);
  }

  static void Move(const auto& target, const Lanes* from, const Lanes* to, Tally* tallies) {
    Terms products, squares;
    for (int c = 0; c < target.channels(); ++c) {
      const Lanes rise = to[c] - from[c];
      const Lanes both = to[c] + from[c];
      Terms totals;
#pragma GCC unroll 4
      for (int l = 0; l < 4; ++l) {
        const Lanes counted = target.weights[l] * Rotated(rise, l);
        products.Add(counted * target.numbers[c][l]);
        squares.Add(counted * Rotated(both, l));
        totals.Add(counted);
      }
      tallies[2 + c].Add(totals);
    }
    tallies[0].Add(products);
    tallies[1].Add(squares);
  }

  Bounds Loss(const Estimate* sums, int lane) const {
    double covariance = sums[0].middle[lane], covariance_radius = sums[0].radius[lane];
    double spread = sums[1].middle[lane], spread_radius = sums[1].radius[lane];
    for (int c = 0; c < sketch.channels; ++c) {
      const double total = sums[2 + c].middle[lane], radius = sums[2 + c].radius[lane];
      covariance -= total * sketch.turned_means[c];
      covariance_radius += radius * std::abs(sketch.turned_means[c]);
      spread -= total * total / sketch.pixels;
      spread_radius += (2 * std::abs(total) + radius) * radius / sketch.pixels;
    }
    if (spread <= spread_radius || sketch.turned_spread <= 0) return {-2, 2};
    const double turned = 1 / std::sqrt(sketch.turned_spread);
    const double most = 1 / std::sqrt(spread - spread_radius);
    const double least = 1 / std::sqrt(spread + spread_radius);
    // A correlation is the product of two unit vectors. The blur moves each by at most this.
    const double error = sketch.blur * (most + turned) + kError;
    const double high = covariance + covariance_radius;
    const double low = covariance - covariance_radius;
    return {-high * (high > 0 ? most : least) * turned - error,
            -low * (low > 0 ? least : most) * turned + error};
  }
};

}  // namespace hingerot::align
