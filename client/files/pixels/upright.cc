#include "client/files/pixels/upright.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace hingerot::files {
namespace {

// Copies pixels from `from`, at steps that may be negative, in blocks that stay in the cache.
template <size_t kSize>
void Gather(const char* from, ptrdiff_t across, ptrdiff_t down, Picture& to) {
  constexpr int kBlock = 64;
  const size_t size = kSize != 0 ? kSize : to.info.pixel_bytes();
  const int width = to.info.width;
  const int height = to.info.height;
  for (int left = 0; left < width; left += kBlock) {
    const int right = std::min(left + kBlock, width);
    for (int y = 0; y < height; ++y) {
      char* row = to.pixels.data() + y * size * width;
      for (int x = left; x < right; ++x) {
        std::memcpy(row + x * size, from + (y * down + x * across), size);
      }
    }
  }
}

}  // namespace

void TurnUpright(int orientation, Picture& picture) {
  if (orientation < 2 || orientation > 8) return;
  PictureInfo& info = picture.info;
  const std::string stored = std::exchange(picture.pixels, std::string(info.bytes(), '\0'));
  const char* first = stored.data();
  auto across = static_cast<ptrdiff_t>(info.pixel_bytes());
  auto down = static_cast<ptrdiff_t>(info.row_bytes());
  if (orientation == 2 || orientation == 3 || orientation >= 7) {
    first += (info.width - 1) * across;
    across = -across;
  }
  if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7) {
    first += (info.height - 1) * down;
    down = -down;
  }
  if (orientation >= 5) {
    std::swap(across, down);
    std::swap(info.width, info.height);
    info.metadata.SwapResolution();
  }
  (info.pixel_bytes() == 3 ? Gather<3> : Gather<0>)(first, across, down, picture);
}

}  // namespace hingerot::files
