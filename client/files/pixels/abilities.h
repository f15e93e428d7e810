// What a format can hold. A picture that needs more is converted with a note, or refused.
#pragma once

#include <cstdint>
#include <string_view>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

enum Ability : uint32_t {
  kHoldsGray = 1 << 0,
  kHoldsRgb = 1 << 1,
  kHoldsCmyk = 1 << 2,
  kHoldsPalette = 1 << 3,
  kHoldsAlpha = 1 << 4,
  kHoldsKeys = 1 << 5,     // A transparent color, or transparent entries in a palette.
  kHoldsLowBits = 1 << 6,  // One channel of 1, 2 or 4 bits.
  kHolds16Bits = 1 << 7,
  kHoldsAnyRange = 1 << 8,    // Samples from 0 to any stated maximum.
  kHoldsAnySamples = 1 << 9,  // Signed, wide, float or premultiplied, in any number of channels.
  kHoldsProfile = 1 << 10,
  kHoldsGamma = 1 << 11,
  kHoldsResolution = 1 << 12,
  kHoldsOnlyBilevel = 1 << 13,
  kHoldsOnly256Colors = 1 << 14,  // In each frame; each opaque or wholly transparent.
  kHoldsOnlySamples = 1 << 15,    // An array: every value as it is, and nothing of what it means.
  kHoldsOnlyMatchingProfile = 1 << 16,  // One that is made for the picture's color model.
  kHoldsExif = 1 << 17,
  kHoldsXmp = 1 << 18,
  kHoldsIptc = 1 << 19,
  kHoldsPhotoshop = 1 << 20,
  kHoldsComments = 1 << 21,
  kHoldsPngChunks = 1 << 22,
  kHoldsTiffTags = 1 << 23,
  kHoldsOnlyShortTags = 1 << 24,  // Each within a JPEG segment.
};

struct Abilities {
  std::string_view name;  // The format's, for messages.
  uint32_t flags = 0;
  int32_t max_side = kMaxSide;
  std::string_view lossless_choice = {};  // For a lossy format, the extension to suggest.

  bool has(Ability ability) const { return (flags & ability) != 0; }
};

}  // namespace hingerot::files
