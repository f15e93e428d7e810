// The blocks of a GIF. giflib refuses files that browsers show, such as those whose codes start
// with more than 9 bits, so they are read here.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/screen.h"

namespace hingerot::files {

// A rectangle of pixels, which may reach past the screen.
struct GifBlock {
  Part part;
  std::string colors;    // Three bytes each.
  int transparent = -1;  // The index that paints nothing.
  int hundredths = 0;    // How long it is shown.
  bool interlaced = false;
  int code_bits = 0;
  std::string codes;

  // A byte for each pixel, top row first. The caller has checked their number.
  absl::StatusOr<std::string> Indices(const Decoding& d) const;
};

// Reads blocks in order. A copy continues from the same place.
class GifBlocks {
 public:
  static absl::StatusOr<GifBlocks> Open(Decoding& d);

  // Empty after the last. Tags on the way go into the metadata of `d`.
  absl::StatusOr<std::optional<GifBlock>> Next(Decoding& d);

  int width() const { return width_; }
  int height() const { return height_; }
  std::optional<uint32_t> plays() const { return plays_; }  // If the file has said so far.
  bool met_trailer() const { return met_trailer_; }

 private:
  absl::StatusOr<std::string> Take(Decoding& d, size_t bytes);
  absl::StatusOr<std::string> TakePieces(Decoding& d, bool with_lengths = false);
  absl::StatusOr<std::string> TakeColors(Decoding& d, uint8_t flags);
  absl::Status ReadExtension(Decoding& d, GifBlock& block);

  uint64_t offset_ = 0;
  int width_ = 0;
  int height_ = 0;
  std::string colors_;
  std::optional<uint32_t> plays_;
  bool met_trailer_ = false;
};

inline constexpr std::string_view kGifXmp = "XMP DataXMP";

// XMP is stored with no lengths. These bytes after it lead a reader to the end from anywhere.
std::string GifXmpTrailer();

}  // namespace hingerot::files
