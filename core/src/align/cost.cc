#include "core/src/align/cost.h"

namespace hingerot::align {

mpz_class Int256::ToMpz() const {
  const Int256 m = Magnitude();
  const Uint128 words[] = {m.low, m.high};
  mpz_class n;
  mpz_import(n.get_mpz_t(), 2, -1, sizeof words[0], 0, 0, words);
  return negative() ? mpz_class(-n) : n;
}

int Cost::CompareExactly(const Cost& a, const Cost& b) {
  if (a.radicand_ == b.radicand_ || (a.square_ == 0 && b.square_ == 0)) {
    return a.numerator_ == b.numerator_ ? 0 : (a.numerator_ - b.numerator_).negative() ? -1 : 1;
  }
  const mpz_class x = a.numerator_.ToMpz();
  const mpz_class y = b.numerator_.ToMpz();
  return cmp(x * abs(x) * b.radicand_.ToMpz(), y * abs(y) * a.radicand_.ToMpz());
}

}  // namespace hingerot::align
