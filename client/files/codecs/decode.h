// The decoders, one for each format, and what they share.
#pragma once

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"
#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// One file being decoded.
struct Decoding {
  std::string_view format;  // For messages.
  std::string_view bytes;
  uint64_t max_bytes = 0;

  Picture picture;
  int orientation = 1;  // As in TIFF and Exif. The caller applies it.
  Notes notes;

  Metadata& metadata() { return picture.info.metadata; }
  uint8_t* row(size_t y) { return MutableBytes(picture.pixels) + y * picture.info.row_bytes(); }

  // Checks the limits, and only then makes room for the pixels.
  absl::Status Allocate(uint64_t width, uint64_t height, uint64_t channels, SampleType type);

  // Gray or RGB, with or without alpha, according to the number of channels.
  void SetPlainColorModel();
  void SetBitDepth(int bits);
  void AddPaletteEntry(uint8_t red, uint8_t green, uint8_t blue, uint8_t alpha = 255);
  // Ignores values that say nothing.
  void SetResolution(double x, double y, ResolutionUnit unit);
  // Takes the orientation, and the resolution if there is none yet.
  void ReadExif(std::string_view exif);
  // Notes that only the first of `count` pages or frames was read, if there are more.
  void NoteFirstOf(uint64_t count, std::string_view things);

  absl::Status CutOff() const;
  absl::Status Damaged(std::string_view cause) const;
  absl::Status Unsupported(std::string_view feature) const;
};

absl::Status DecodeBmp(Decoding& d);
absl::Status DecodeGif(Decoding& d);
absl::Status DecodeJpeg(Decoding& d);
absl::Status DecodeNpy(Decoding& d);
absl::Status DecodePng(Decoding& d);
absl::Status DecodePnm(Decoding& d);
absl::Status DecodeTiff(Decoding& d);
absl::Status DecodeWebp(Decoding& d);

}  // namespace hingerot::files
