// What an animation shows, as each of its frames paints a part.
#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "client/files/base/bytes.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// What becomes of a part once it has been shown.
enum class Disposal : uint8_t { kKeep, kClear, kRestore };

struct Part {
  int32_t left = 0;
  int32_t top = 0;
  int32_t width = 0;
  int32_t height = 0;
  Disposal disposal = Disposal::kKeep;
};

class Screen {
 public:
  // Each byte of a cleared pixel is `clear`.
  Screen(PictureInfo info, uint8_t clear) : clear_(static_cast<char>(clear)) {
    picture_.pixels.assign(info.bytes(), clear_);
    picture_.info = std::move(info);
  }

  // Disposes of the part before. Requires: `part` lies on the screen.
  void Begin(const Part& part) {
    for (int y = 0; part_.disposal != Disposal::kKeep && y < part_.height; ++y) {
      std::memcpy(row(y), saved_.data() + y * row_bytes(), row_bytes());
    }
    part_ = part;
    saved_.assign(part.disposal == Disposal::kKeep ? 0 : row_bytes() * part.height, clear_);
    for (int y = 0; part.disposal == Disposal::kRestore && y < part.height; ++y) {
      std::memcpy(saved_.data() + y * row_bytes(), row(y), row_bytes());
    }
  }

  // Within the current part.
  uint8_t* row(size_t y) {
    const PictureInfo& info = picture_.info;
    return MutableBytes(picture_.pixels) + (part_.top + y) * info.row_bytes() +
           part_.left * info.pixel_bytes();
  }

  const Picture& picture() const { return picture_; }
  // After the last frame.
  Picture Take() { return std::move(picture_); }

 private:
  size_t row_bytes() const { return part_.width * picture_.info.pixel_bytes(); }

  char clear_;
  Picture picture_;
  Part part_;
  std::string saved_;  // What the part will be once it is disposed of.
};

}  // namespace hingerot::files
