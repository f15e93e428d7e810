#include "client/cli/plot/surface.h"

#include <stb/stb_easy_font.h>

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "client/cli/terminal/errors.h"
#include "client/files/write.h"

namespace hingerot::cli {
namespace {

// In the order of Color. The hues differ in lightness too, for readers who cannot tell them apart.
constexpr uint32_t kPalette[] = {0xFFFFFF, 0x222222, 0xE2E2E2, 0x2A6FB0,
                                 0xE8710A, 0x14284B, 0xD5E3F0};
constexpr int kFontScale = 2;

// The font draws each character as a few rectangles, in this layout.
struct Vertex {
  float x, y, z;
  uint32_t color;
};
using Rectangle = std::array<Vertex, 4>;
constexpr size_t kMostRectanglesInCharacter = 16;

std::string Printable(std::string_view text) {
  std::string printable(text);
  for (char& c : printable) c = absl::ascii_isprint(c) ? c : '?';
  return printable;
}

uint16_t Widen(uint32_t sample) { return (sample & 0xFF) * 257; }

}  // namespace

Surface::Surface(int width, int height) {
  picture_.info.width = width;
  picture_.info.height = height;
  picture_.info.metadata.color_model = files::ColorModel::kPalette;
  for (const uint32_t rgb : kPalette) {
    picture_.info.metadata.palette.push_back(
        {Widen(rgb >> 16), Widen(rgb >> 8), Widen(rgb), 65535});
  }
  picture_.pixels.assign(picture_.info.bytes(), static_cast<char>(Color::kPaper));
}

void Surface::Fill(int x, int y, int width, int height, Color color) {
  const int left = std::max(x, 0);
  const int right = std::min(x + width, picture_.info.width);
  const int bottom = std::min(y + height, picture_.info.height);
  for (int row = std::max(y, 0); row < bottom && left < right; ++row) {
    std::fill_n(&picture_.pixels[row * picture_.info.row_bytes() + left], right - left,
                static_cast<char>(color));
  }
}

void Surface::Text(int x, int y, std::string_view text, Anchor anchor, Color color) {
  if (anchor != Anchor::kLeft) x -= TextWidth(text) / (anchor == Anchor::kMiddle ? 2 : 1);
  std::string printable = Printable(text);
  std::vector<Rectangle> rectangles(printable.size() * kMostRectanglesInCharacter);
  rectangles.resize(stb_easy_font_print(0, 0, printable.data(), nullptr, rectangles.data(),
                                        static_cast<int>(rectangles.size() * sizeof(Rectangle))));
  const auto scaled = [](float length) { return static_cast<int>(length) * kFontScale; };
  for (const Rectangle& corners : rectangles) {
    Fill(x + scaled(corners[0].x), y + scaled(corners[0].y), scaled(corners[2].x - corners[0].x),
         scaled(corners[2].y - corners[0].y), color);
  }
}

int Surface::TextWidth(std::string_view text) {
  return stb_easy_font_width(Printable(text).data()) * kFontScale;
}

absl::Status Surface::Write(const std::string& path) const {
  return files::WritePicture(path, picture_.info, picture_.pixels);
}

absl::Status Surface::CheckFormat(const std::string& option, const std::string& path) {
  if (path == "-") return UsageError(option + ": expected a file name, such as plot.png");
  const absl::Status status = files::CheckPictureFormat(path);
  return status.ok() ? status : UsageError(option + ": " + std::string(status.message()));
}

}  // namespace hingerot::cli
