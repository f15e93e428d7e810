// Fitting a picture to what a format can hold.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/pixels/abilities.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Changes pictures of one kind into another. Thread-safe.
class Conversion {
 public:
  // Between two kinds of the same size and with 8- or 16-bit unsigned samples, unless their pixels
  // are alike. Samples are scaled to the new range.
  Conversion(PictureInfo from, PictureInfo to);

  // To the nearest kind that a format can hold.
  static absl::StatusOr<Conversion> For(const PictureInfo& from, const Abilities& format);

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
