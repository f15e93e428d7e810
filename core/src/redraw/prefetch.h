// Asks for the next tile's memory while this tile is drawn. The CPU cannot foresee it by itself:
// a tile touches a few cache lines on each of a hundred pages.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hingerot::redraw {

inline constexpr ptrdiff_t kCacheLineBytes = 64;

// Adds an offset on each cache line of the bytes [begin, end), however they are aligned.
inline void AddCacheLines(ptrdiff_t begin, ptrdiff_t end, std::vector<ptrdiff_t>& lines) {
  for (ptrdiff_t at = begin; at < end - 1; at += kCacheLineBytes) lines.push_back(at);
  lines.push_back(end - 1);
}

// Requests cache lines in equal steps, since too many at once would stall the CPU.
class Prefetcher {
 public:
  // `origin` is a number because it may lie outside any buffer, which a pointer may not.
  Prefetcher(uintptr_t origin, std::span<const ptrdiff_t> lines, int32_t steps)
      : origin_(origin), lines_(lines), share_((lines.size() + steps - 1) / steps) {}

  void Step() {
    const size_t count = std::min(share_, lines_.size());
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(reinterpret_cast<const void*>(origin_ + lines_[i]), 0, /*locality=*/2);
    }
    lines_ = lines_.subspan(count);
  }

 private:
  uintptr_t origin_;
  std::span<const ptrdiff_t> lines_;
  size_t share_;
};

}  // namespace hingerot::redraw
