#include "core/src/align/units.h"

#include <cmath>

#include "core/src/align/scorers.h"

namespace hingerot::align {
namespace {

// n·Σt² − Σ(Σt)², as in CorrelationScorer. Cells that do not count hold zeros.
template <class Number>
mpz_class TurnedVariance(const Patches& patches, const std::vector<Number>& turned) {
  Int256 variance;
  for (int32_t c = 0; c < patches.channels; ++c) {
    Int256 total, squares;
    for (size_t i = c; i < turned.size(); i += patches.channels) {
      total += {turned[i]};
      squares += Product(uint64_t{turned[i]}, uint64_t{turned[i]});
    }
    variance += Widen(patches.pixels) * squares - total * total;
  }
  return variance.ToMpz();
}

}  // namespace

Units::Units(const Patches& patches, const AlignOptions& options)
    : is_correlation_(options.score == Score::kCorrelation),
      is_whole_(options.score == Score::kDifferingPixels ||
                (!is_correlation_ && options.format.kind != SampleFormat::Kind::kFloat)),
      exponent_(2 * patches.exponent) {
  if (!is_correlation_) return;
  variance_ = std::visit([&](auto& planes) { return TurnedVariance(patches, planes.turned); },
                         patches.planes);
}

double Units::Loss(const Cost& cost) const {
  if (!is_correlation_) return ToDouble(cost.numerator());
  // A perfect match divides equal integers, and so gives exactly -1.
  const mpz_class n = cost.numerator().ToMpz();
  const double square =
      mpz_class(n * n).get_d() / mpz_class(cost.radicand().ToMpz() * variance_).get_d();
  return n > 0 ? std::sqrt(square) : -std::sqrt(square);
}

double Units::Rounded(const Cost& cost) const {
  return is_correlation_ ? -Loss(cost) : std::ldexp(Loss(cost), exponent_);
}

std::string Units::Exact(const Cost& cost) const {
  return is_whole_ ? mpz_class(cost.numerator().ToMpz() << exponent_).get_str() : "";
}

}  // namespace hingerot::align
