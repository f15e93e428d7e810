// Reducing frames to the 256 colors of a GIF.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

using Rgb = std::array<uint8_t, 3>;

struct IndexedFrame {
  std::vector<Rgb> colors;
  int transparent = -1;  // The index that stands for no color, if any.
  std::string indices;
  bool is_overlay = false;  // Where it has no color, the frame before still shows.
};

enum class Frames : uint8_t { kOne, kOfOnePicture, kAny };

// A palette frame keeps its indices, and a frame of few colors keeps them exactly. So does one
// whose changes from the frame before have few colors, as in any GIF. The other frames of one
// picture share the colors chosen for the first of them: rotation makes no new ones, and so nothing
// flickers.
class Quantizer {
 public:
  explicit Quantizer(Frames frames) : frames_(frames) {}

  // `info` has a palette, or else 8-bit RGB with or without alpha.
  IndexedFrame Index(const PictureInfo& info, std::string_view pixels, Notes& notes);

 private:
  void Approximate(const PictureInfo& info, std::string_view pixels, IndexedFrame& frame);

  Frames frames_;
  std::string previous_;  // The pixels of the frame before, if they are shown exactly.
  std::vector<Rgb> shared_colors_;
  std::vector<uint8_t> nearest_;  // By the high bits of a color, filled as colors turn up.
};

}  // namespace hingerot::files
