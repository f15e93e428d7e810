#include "client/cli/plot/map_picture.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/plot/surface.h"

namespace hingerot::cli {
namespace {

constexpr int kWantedSide = 900;  // The cells of a small map are enlarged to about this, together.
constexpr int kMargin = 24;
constexpr int kLine = Surface::kTextHeight + 12;

enum Cell : uint8_t { kOutside, kGap, kSingle, kDoubled };
constexpr Color kColors[] = {Color::kPaper, Color::kNavy, Color::kPale, Color::kOrange};

// Each cell from -reach to reach on both axes, top row first.
std::vector<Cell> Classify(const client::MapStream& stream, int reach) {
  const size_t side = 2 * reach + 1;
  std::vector<Cell> cells(side * side, kOutside);
  Cell elsewhere = kOutside;
  const auto at = [&](int x, int y) -> Cell& {
    if (std::abs(x) > reach || std::abs(y) > reach) return elsewhere;
    return cells[(reach - y) * side + (reach + x)];
  };
  const v1::MapInfo& disk = stream.map();
  for (int row = 0; row < disk.row_length_size(); ++row) {
    const int length = static_cast<int>(disk.row_length(row));
    for (int i = 0; i < length; ++i) at(disk.first_p(row) + i, disk.top_q() - row) = kGap;
  }
  for (size_t i = 0; i < disk.point_count(); ++i) {
    Cell& cell = at(stream.point(i).x, stream.point(i).y);
    cell = cell < kSingle ? kSingle : kDoubled;
  }
  return cells;
}

void DrawLegend(Surface& surface, int y, const std::array<size_t, 4>& counts) {
  constexpr const char* kNames[] = {"", "gaps", "single", "doubled"};
  constexpr int kSwatch = 16;
  int x = kMargin;
  for (const Cell cell : {kGap, kDoubled, kSingle}) {
    const std::string label = absl::StrCat(counts[cell], " ", kNames[cell]);
    surface.Fill(x, y, kSwatch, kSwatch, kColors[cell]);
    surface.Text(x + kSwatch + 8, y, label);
    x += kSwatch + Surface::TextWidth(label) + 2 * kMargin;
  }
}

}  // namespace

absl::Status WriteMapPicture(const std::string& path, const client::MapStream& stream, int radius) {
  const std::vector<Cell> cells = Classify(stream, radius);
  // About a corner, cell x stands for x + 1/2, so the top row and the right column stay empty.
  const int skipped = stream.map().lattice() == v1::LATTICE_CORNER ? 1 : 0;
  const size_t stride = 2 * radius + 1;
  const int side = 2 * radius + 1 - skipped;
  const int scale = std::max(kWantedSide / side, 1);
  const int size = scale >= 8 ? scale - 1 : scale;  // Large cells get a line between them.
  const int width = std::max(side * scale, kWantedSide * 3 / 4) + 2 * kMargin;
  const int left = (width - side * scale) / 2;
  const int bottom = side * scale + 2 * kMargin;
  Surface surface(width, bottom + 2 * kLine + kMargin / 2);
  std::array<size_t, 4> counts{};
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      const Cell cell = cells[(row + skipped) * stride + column];
      ++counts[cell];
      surface.Fill(left + column * scale, kMargin + row * scale, size, size, kColors[cell]);
    }
  }
  surface.Text(kMargin, bottom,
               absl::StrCat("Rotation map of radius ", radius, " at angle ", stream.angle()));
  DrawLegend(surface, bottom + kLine, counts);
  return surface.Write(path);
}

}  // namespace hingerot::cli
