#include "core/src/exact/enclosure.h"

#include <pthread.h>

#include <array>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "core/src/exact/algebraic.h"
#include "core/src/exact/big_float.h"

namespace hingerot {
namespace {

// Halves each error at least once, and adds 1/2.
Enclosure Rounded(const Enclosure& finer, int bits) {
  const int dropped = finer.bits - bits;
  if (dropped == 0) return finer;
  const auto rounded = [&](const mpz_class& n) -> mpz_class {
    return ((n >> (dropped - 1)) + 1) >> 1;
  };
  return {bits, rounded(finer.cos), rounded(finer.sin)};
}

// Within 2 in place of 1: the root and the division each cost at most 1.
Enclosure Approximate(const Algebraic<mpz_class>& e, int bits) {
  mpz_class root;
  if (e.cos1 != 0 || e.sin1 != 0) root = sqrt(mpz_class(e.d << 2 * bits));
  const auto scaled = [&](const mpz_class& whole, const mpz_class& surd) -> mpz_class {
    return ((whole << bits) + surd * root) / e.denominator;
  };
  return {bits, scaled(e.cos0, e.cos1), scaled(e.sin0, e.sin1)};
}

// For 0 < degrees <= 15. The radians take two roundings and are below 1, and sin_cos takes one
// more. With 8 guard bits, only the final rounding of 1/2 matters.
Enclosure EncloseSmall(const mpq_class& degrees, int bits) {
  constexpr int kGuard = 8;
  const mpq_class half_turns = degrees / 180;
  BigFloat radians(bits + kGuard), cos(bits + kGuard), sin(bits + kGuard);
  mpfr_const_pi(*radians, MPFR_RNDN);
  mpfr_mul_q(*radians, *radians, half_turns.get_mpq_t(), MPFR_RNDN);
  mpfr_sin_cos(*sin, *cos, *radians, MPFR_RNDN);
  const auto fixed = [&](BigFloat& value) {
    mpz_class result;
    mpfr_mul_2ui(*value, *value, bits, MPFR_RNDN);
    mpfr_get_z(result.get_mpz_t(), *value, MPFR_RNDN);
    return result;
  };
  return {bits, fixed(cos), fixed(sin)};
}

// The finest results of EncloseSmall for the last few angles. An angle that agrees with a hinge in
// 100,000 digits takes most of a second to enclose, and one request turns by it many times over.
class Memo {
 public:
  // Coarser enclosures take less than a millisecond.
  static constexpr int kLeastBits = 4096;

  // A child of fork() must not inherit a lock that one of its parent's other threads holds.
  static Memo& Instance() {
    static Memo* const memo = [] {
      const auto unlock = [] { Instance().mutex_.unlock(); };
      pthread_atfork([] { Instance().mutex_.lock(); }, unlock, unlock);
      return new Memo;
    }();
    return *memo;
  }

  std::optional<Enclosure> Find(const mpq_class& degrees, int bits) const {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, enclosure] : entries_) {
      if (enclosure.bits >= bits && key == degrees) return Rounded(enclosure, bits);
    }
    return std::nullopt;
  }

  void Keep(const mpq_class& degrees, const Enclosure& enclosure) {
    const std::lock_guard lock(mutex_);
    std::erase_if(entries_, [&](const auto& entry) {
      return entry.second.bits <= enclosure.bits && entry.first == degrees;
    });
    if (entries_.size() == kEntries) entries_.pop_back();
    entries_.emplace_front(degrees, enclosure);
  }

 private:
  static constexpr size_t kEntries = 8;

  mutable std::mutex mutex_;
  std::deque<std::pair<mpq_class, Enclosure>> entries_;
};

Enclosure RecallOrEncloseSmall(const mpq_class& degrees, int bits) {
  if (bits < Memo::kLeastBits) return EncloseSmall(degrees, bits);
  Memo& memo = Memo::Instance();
  if (std::optional<Enclosure> known = memo.Find(degrees, bits)) return *std::move(known);
  Enclosure enclosure = EncloseSmall(degrees, bits);
  memo.Keep(degrees, enclosure);
  return enclosure;
}

// The multiple of 30 or 45 that is nearest to 0 <= degrees < 360.
int NearestAlgebraic(const mpq_class& degrees) {
  constexpr std::array kByTwelfthOfQuadrant = {0, 0, 30, 30, 30, 45, 45, 60, 60, 60, 90, 90};
  const auto twelfths = static_cast<int>(FloorDivide(2 * degrees, 15).get_si());
  return twelfths / 12 * 90 + kByTwelfthOfQuadrant[twelfths % 12];
}

// A number in [0, 1), times 2^128.
using Fraction = unsigned __int128;

// Less than 3 units too low.
Fraction Times(Fraction a, Fraction b) {
  const Fraction a_high = a >> 64, a_low = static_cast<uint64_t>(a);
  const Fraction b_high = b >> 64, b_low = static_cast<uint64_t>(b);
  return a_high * b_high + (a_high * b_low >> 64) + (a_low * b_high >> 64);
}

// 1/n! from n = 2 on, each within 1 unit.
constexpr auto kInverseFactorials = [] {
  std::array<Fraction, 22> inverses = {};
  Fraction factorial = 1;
  for (size_t n = 2; n < inverses.size(); ++n) inverses[n] = ~Fraction{0} / (factorial *= n);
  return inverses;
}();

// Taylor's series about the nearest quarter turn. With |x| <= π/4, the terms left out sum to less
// than 2^-77 and the roundings to less than 2^-120, so only the final rounding of 1/2 matters.
FixedEnclosure EncloseDegrees(const mpq_class& degrees) {
  static_assert(GMP_NUMB_BITS == 64);
  constexpr Fraction kQuarterPi = Fraction{0xC90FDAA22168C234} << 64 | 0xC4C6628B80DC1CD1;
  constexpr Fraction kEighth = Fraction{1} << 125;
  mpz_class n = degrees.get_num() << 125;
  mpz_fdiv_q(n.get_mpz_t(), n.get_mpz_t(), degrees.get_den_mpz_t());
  mpz_fdiv_q_ui(n.get_mpz_t(), n.get_mpz_t(), 45);
  mpz_fdiv_r_2exp(n.get_mpz_t(), n.get_mpz_t(), 128);
  const Fraction turn =
      Fraction{mpz_getlimbn(n.get_mpz_t(), 1)} << 64 | mpz_getlimbn(n.get_mpz_t(), 0);

  const Fraction quarters = (turn + kEighth) >> 126;
  const Fraction rest = turn - (quarters << 126);
  const bool negative = rest > kEighth;
  const Fraction x = Times((negative ? -rest : rest) << 2, kQuarterPi) << 1;
  const Fraction square = Times(x, x);
  Fraction even = 0, odd = 0;  // End as 1 − cos x and 1 − (sin x) / x.
  for (size_t k = kInverseFactorials.size() - 2; k >= 2; k -= 2) {
    even = Times(square, kInverseFactorials[k] - even);
    odd = Times(square, kInverseFactorials[k + 1] - odd);
  }

  constexpr int kBits = FixedEnclosure::kBits;
  const auto fixed = [](Fraction f) { return static_cast<int64_t>((f >> (127 - kBits)) + 1) >> 1; };
  const int64_t sin = fixed(x - Times(x, odd));
  FixedEnclosure result = {(int64_t{1} << kBits) - fixed(even), negative ? -sin : sin};
  TurnQuarters(result.cos, result.sin, static_cast<int>(quarters));
  return result;
}

}  // namespace

// The angle is an algebraic one plus a small one. Long angles that need a fine enclosure are
// mostly those very near a multiple of 30° or 45°, whose small part has a short series. The product
// is within 5 units, so with 8 guard bits only the final rounding of 1/2 matters.
Enclosure Enclose(const Angle::Rep& rep, int bits) {
  const int guarded = bits + 8;
  const mpq_class degrees = rep.degrees - 360 * FloorDivide(rep.degrees, 360);
  const int nearest = NearestAlgebraic(degrees);
  const Enclosure base =
      Approximate(rep.hinge ? Algebraic<mpz_class>::Of(*rep.hinge, nearest)
                            : Algebraic<mpz_class>::Of(rep.a, rep.b, rep.c, nearest),
                  guarded);
  if (degrees == nearest) return Rounded(base, bits);
  Enclosure small = RecallOrEncloseSmall(abs(degrees - nearest), guarded);
  if (degrees < nearest) small.sin = -small.sin;
  return Rounded({2 * guarded, base.cos * small.cos - base.sin * small.sin,
                  base.cos * small.sin + base.sin * small.cos},
                 bits);
}

FixedEnclosure EncloseFixed(const Angle::Rep& rep) {
  if (!rep.hinge && rep.b == 0) return EncloseDegrees(rep.degrees);
  const Enclosure enclosure = Enclose(rep, FixedEnclosure::kBits);
  return {enclosure.cos.get_si(), enclosure.sin.get_si()};
}

}  // namespace hingerot
