// Turns costs back into scores.
#pragma once

#include <gmpxx.h>

#include <string>

#include "core/src/align/cost.h"
#include "core/src/align/patches.h"

namespace hingerot::align {

class Units {
 public:
  Units(const Patches& patches, const AlignOptions& options);

  // Whether the score is a correlation with constant pixels. If so, call nothing else.
  bool is_undefined() const { return is_correlation_ && variance_ == 0; }

  // The cost itself, or minus the correlation, within 2^-48 of its size. Lower is better.
  double Loss(const Cost& cost) const;

  // As in Peak.
  double Rounded(const Cost& cost) const;
  std::string Exact(const Cost& cost) const;

 private:
  bool is_correlation_;
  bool is_whole_;
  int exponent_;
  mpz_class variance_;
};

}  // namespace hingerot::align
