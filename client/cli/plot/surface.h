// A picture to draw on, in a few named colors. Anything outside it is clipped.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "client/files/pixels/picture.h"

namespace hingerot::cli {

enum class Color : uint8_t { kPaper, kInk, kGrid, kBlue, kOrange, kNavy, kPale };

// Which part of a text lies at the x given.
enum class Anchor { kLeft, kMiddle, kRight };

// x runs right and y down, in pixels.
class Surface {
 public:
  static constexpr int kTextHeight = 20;

  Surface(int width, int height);

  void Fill(int x, int y, int width, int height, Color color);

  // `y` is the top of the text. Characters outside printable ASCII are drawn as '?'.
  void Text(int x, int y, std::string_view text, Anchor anchor = Anchor::kLeft,
            Color color = Color::kInk);
  static int TextWidth(std::string_view text);

  // In the format that the extension names, wholly or not at all.
  absl::Status Write(const std::string& path) const;

  // A UsageError about `option` unless Write knows the format. Ask before doing any work.
  static absl::Status CheckFormat(const std::string& option, const std::string& path);

 private:
  files::Picture picture_;
};

}  // namespace hingerot::cli
