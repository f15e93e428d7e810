// The decoders, one for each format, and what they share.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/os/input_file.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

struct ReadOptions {
  // A page of more bytes is refused, before its pixels are allocated.
  uint64_t max_bytes = kDefaultMaxBytes;
  // The caller will keep every page. The frames of an animation are then all of one kind, and the
  // tags of a stack stay as they are.
  bool all_pages = false;
  // Which axes of an array are its rows and columns, as NumPy counts them. Default: 0 and 1.
  std::optional<std::array<int, 2>> axes = std::nullopt;
  // Puts all the other axes into the pixel, if they fit, so that the array is one page.
  bool folds_axes = false;
};

// What a file holds as a whole.
struct Contents {
  uint64_t pages = 1;
  std::optional<uint32_t> plays = std::nullopt;  // Of an animation; 0 is forever.
  bool has_poster = false;  // The first page stands in for the animation, and is no part of it.
};

// One file being opened, or one of its pages being decoded.
struct Decoding {
  std::string_view format;  // For messages.
  InputFile& file;
  const ReadOptions& options;
  Notes& notes;

  Picture picture = {};
  int orientation = 1;  // As in TIFF and Exif. The caller applies it.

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

  absl::Status CutOff() const;
  absl::Status Damaged(std::string_view cause) const;
  absl::Status Unsupported(std::string_view feature) const;
};

// Every call gets the same file and options.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Counts the pages. The default serves formats that have one.
  virtual absl::Status Open(Decoding& /*d*/, Contents& /*contents*/) { return absl::OkStatus(); }
  // Pages are asked for in increasing order.
  virtual absl::Status Read(uint64_t page, Decoding& d) = 0;
};

// For a format of one picture, whose library wants all the file's `bytes`.
template <absl::Status (*kDecode)(std::string_view bytes, Decoding& d)>
class WholeFileDecoder final : public Decoder {
  absl::Status Read(uint64_t /*page*/, Decoding& d) override {
    std::string storage;
    HINGEROT_ASSIGN_OR_RETURN(const std::string_view bytes, d.file.All(storage));
    return kDecode(bytes, d);
  }
};

absl::Status DecodeBmp(std::string_view bytes, Decoding& d);
absl::Status DecodeJpeg(std::string_view bytes, Decoding& d);
absl::Status DecodePnm(std::string_view bytes, Decoding& d);
std::unique_ptr<Decoder> MakeGifDecoder();
std::unique_ptr<Decoder> MakeNpyDecoder();
std::unique_ptr<Decoder> MakePngDecoder();
std::unique_ptr<Decoder> MakeTiffDecoder();
std::unique_ptr<Decoder> MakeWebpDecoder();

}  // namespace hingerot::files
