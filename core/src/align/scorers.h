// Running scores, which take constant time for each pixel that moves.
//
//   Add(cell, source)           Cell `cell` of `turned` starts out facing `source` of `fixed`.
//   Move(cell, from, to, late)  It now faces another. A late move counts only from Settle on.
//   Key()                       The score so far, as an int64_t or a Cost. Lower is better.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/src/align/cost.h"
#include "core/src/align/patches.h"

namespace hingerot::align {

template <class Number, int kChannels>
class Pixels {
 public:
  explicit Pixels(const Patches& patches)
      : fixed_(std::get<Planes<Number>>(patches.planes).fixed.data()),
        turned_(std::get<Planes<Number>>(patches.planes).turned.data()),
        channels_(patches.channels) {}

  int channels() const { return kChannels == kAnyChannels ? channels_ : kChannels; }
  const Number* fixed(ptrdiff_t cell) const { return fixed_ + cell * channels(); }
  const Number* turned(ptrdiff_t cell) const { return turned_ + cell * channels(); }

 private:
  const Number* fixed_;
  const Number* turned_;
  int channels_;
};

inline int64_t Product(uint16_t a, uint16_t b) { return int64_t{a} * b; }
inline Int256 Product(uint64_t a, uint64_t b) { return {Uint128{a} * b}; }

struct SquaredDifference {
  static int64_t Of(const uint16_t* a, const uint16_t* b, int channels) {
    int64_t sum = 0;
    for (int c = 0; c < channels; ++c) sum += int64_t{a[c] - b[c]} * (a[c] - b[c]);
    return sum;
  }
  static Int256 Of(const uint64_t* a, const uint64_t* b, int channels) {
    Int256 sum;
    for (int c = 0; c < channels; ++c) {
      const uint64_t sign = -uint64_t{a[c] < b[c]};  // A branch here would be a coin toss.
      const uint64_t distance = ((a[c] - b[c]) ^ sign) - sign;
      sum += Product(distance, distance);
    }
    return sum;
  }
};

struct Mismatch {
  template <class Word>
  static int64_t Of(const Word* a, const Word* b, int words) {
    Word different = 0;
    for (int i = 0; i < words; ++i) different |= a[i] ^ b[i];
    return different != 0;
  }
};

// The sum over pixels of Penalty::Of.
template <class Penalty, class Number, int kChannels>
class PenaltyScorer {
 public:
  explicit PenaltyScorer(const Patches& patches) : pixels_(patches) {}

  void Add(ptrdiff_t cell, ptrdiff_t source) { now_ += Of(cell, source); }
  void Move(ptrdiff_t cell, ptrdiff_t from, ptrdiff_t to, bool late) {
    (late ? late_ : now_) += Of(cell, to) - Of(cell, from);
  }
  void Settle() {
    now_ += late_;
    late_ = {};
  }
  auto Key() const {
    if constexpr (std::is_same_v<Sum, int64_t>) {
      return now_;
    } else {
      return Cost(now_, Int256{1});
    }
  }

 private:
  using Sum = decltype(Penalty::Of(std::declval<Number*>(), std::declval<Number*>(), 0));

  Sum Of(ptrdiff_t cell, ptrdiff_t source) const {
    return Penalty::Of(pixels_.turned(cell), pixels_.fixed(source), pixels_.channels());
  }

  Pixels<Number, kChannels> pixels_;
  Sum now_ = {};
  Sum late_ = {};
};

// With n pixels, the covariance is n·Σft − Σ(Σf·Σt), where the inner sums are over one channel.
template <class Number, int kChannels>
class CorrelationScorer {
 public:
  explicit CorrelationScorer(const Patches& patches) : pixels_(patches), count_(patches.pixels) {
    if constexpr (kChannels == kAnyChannels) {
      now_.totals = late_.totals = turned_totals_ = Totals(patches.channels);
    }
  }

  void Add(ptrdiff_t cell, ptrdiff_t source) {
    const Number* t = pixels_.turned(cell);
    const Number* f = pixels_.fixed(source);
    for (int c = 0; c < pixels_.channels(); ++c) {
      now_.products += Product(f[c], t[c]);
      now_.squares += Product(f[c], f[c]);
      now_.totals[c] += f[c];
      turned_totals_[c] += t[c];
    }
  }

  void Move(ptrdiff_t cell, ptrdiff_t from, ptrdiff_t to, bool late) {
    Sums& sums = late ? late_ : now_;
    const Number* t = pixels_.turned(cell);
    const Number* a = pixels_.fixed(from);
    const Number* b = pixels_.fixed(to);
    for (int c = 0; c < pixels_.channels(); ++c) {
      sums.products += Product(b[c], t[c]) - Product(a[c], t[c]);
      sums.squares += Product(b[c], b[c]) - Product(a[c], a[c]);
      sums.totals[c] += Total{b[c]} - a[c];
    }
  }

  void Settle() {
    now_.products += std::exchange(late_.products, {});
    now_.squares += std::exchange(late_.squares, {});
    for (int c = 0; c < pixels_.channels(); ++c) {
      now_.totals[c] += std::exchange(late_.totals[c], 0);
    }
  }

  Cost Key() const {
    Big negated_covariance = Big{} - Lift(count_) * Lift(now_.products);
    Big variance = Lift(count_) * Lift(now_.squares);
    for (int c = 0; c < pixels_.channels(); ++c) {
      const Big total = Lift(now_.totals[c]);
      negated_covariance += total * Lift(turned_totals_[c]);
      variance = variance - total * total;
    }
    return variance == Big{} ? Cost() : Cost(negated_covariance, variance);
  }

 private:
  static constexpr bool kNarrow = std::is_same_v<Number, uint16_t>;
  using Total = std::conditional_t<kNarrow, int64_t, __int128>;
  using Sum = std::conditional_t<kNarrow, int64_t, Int256>;
  using Big = std::conditional_t<kNarrow, __int128, Int256>;
  using Totals = std::conditional_t<kChannels == kAnyChannels, std::vector<Total>,
                                    std::array<Total, kChannels>>;

  struct Sums {
    Sum products = {};
    Sum squares = {};
    Totals totals = {};
  };

  template <class Integer>
  static Big Lift(const Integer& n) {
    if constexpr (kNarrow) {
      return n;
    } else {
      return Widen(n);
    }
  }

  Pixels<Number, kChannels> pixels_;
  int64_t count_;
  Sums now_, late_;
  Totals turned_totals_ = {};
};

}  // namespace hingerot::align
