// Fitting a picture to what a format can hold.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// What a format can hold. A picture that needs more is converted with a note, or refused.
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
  kHoldsOnly256Colors = 1 << 14,  // Each opaque or wholly transparent.
  kHoldsOnlySamples = 1 << 15,    // An array: every value as it is, and nothing of what it means.
};

struct Abilities {
  std::string_view name;  // The format's, for messages.
  uint32_t flags = 0;
  int32_t max_side = kMaxSide;
  std::string_view caveat = {};  // A note for every picture.

  bool has(Ability ability) const { return (flags & ability) != 0; }
};

// Changes pictures of one kind into another. Thread-safe.
class Conversion {
 public:
  // Between two kinds of the same size and with 8- or 16-bit unsigned samples, unless their pixels
  // are alike. Samples are scaled to the new range.
  Conversion(PictureInfo from, PictureInfo to);

  // To the nearest kind that a format can hold.
  static absl::StatusOr<Conversion> For(const PictureInfo& from, const Abilities& format);

  const PictureInfo& from() const { return from_; }
  const PictureInfo& to() const { return to_; }
  const Notes& notes() const { return notes_; }

  // Returns `pixels` themselves, or else their conversion, which is kept in `storage`. Refuses a
  // wrong length, and samples beyond the stated bit depth or palette.
  absl::StatusOr<std::string_view> Apply(std::string_view pixels, std::string& storage) const;

 private:
  PictureInfo from_;
  PictureInfo to_;
  Notes notes_;
  bool keeps_pixels_;
  bool checks_range_ = true;
};

// Whether any pixel could be other than opaque.
bool HasTransparency(const PictureInfo& info);

// `info` as gray, RGB or CMYK with straight alpha or none, and without what then no longer applies.
PictureInfo WithColors(PictureInfo info, ColorModel model, bool alpha);

}  // namespace hingerot::files
