// A search that redraws and rescores every rotation, and the checks of Align against it.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <string>
#include <vector>

#include "hingerot/core/align.h"

namespace hingerot {

// A picture as bytes, and as the whole numbers that they stand for, in steps of 2^-fraction_bits.
struct NumberPicture {
  int width = 0;
  int height = 0;
  int channels = 1;
  int fraction_bits = 0;
  std::vector<uint8_t> bytes = {};
  std::vector<mpz_class> numbers = {};

  ImageView view() const {
    return {width, height, static_cast<int32_t>(bytes.size()) / (width * height), bytes};
  }
};

// Samples drawn from `levels` values, the extremes of the format among them.
NumberPicture RandomPicture(int width, int height, int channels, SampleFormat format, int levels,
                            unsigned seed);

// The first way in which `result` departs from a brute-force search, or "" if there is none. Up to
// radius 8 the maps come from the slow model, and beyond it from the exact predicate.
// Requires: the range lies within two turns of 0.
std::string CheckAgainstBruteForce(const NumberPicture& fixed, const NumberPicture& turned,
                                   const AlignOptions& options, const AlignResult& result);

}  // namespace hingerot
