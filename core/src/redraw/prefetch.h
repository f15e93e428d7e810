// Asks for the next tile's memory while this tile is drawn. The CPU cannot foresee it by itself:
// a tile touches a few cache lines on each of a hundred pages.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace hingerot::redraw {

class Prefetcher {
 public:
  struct Lines {
    uintptr_t origin;  // A number because it may lie outside any buffer, which a pointer may not.
    std::span<const ptrdiff_t> offsets;
  };

  Prefetcher(Lines input, Lines output) : lines_{input, output} {}

  bool empty() const { return lines_[0].offsets.empty() && lines_[1].offsets.empty(); }

  // Spreads the requests evenly over that many calls of Step: too many at once would stall the CPU.
  void Spread(int32_t steps) {
    for (size_t i = 0; i < 2; ++i) shares_[i] = (lines_[i].offsets.size() + steps - 1) / steps;
  }

  void Step() {
    for (size_t i = 0; i < 2; ++i) {
      const auto [origin, offsets] = lines_[i];
      const size_t count = std::min(shares_[i], offsets.size());
      for (const ptrdiff_t offset : offsets.first(count)) {
        __builtin_prefetch(reinterpret_cast<const void*>(origin + offset), 0, /*locality=*/2);
      }
      lines_[i].offsets = offsets.subspan(count);
    }
  }

 private:
  std::array<Lines, 2> lines_;
  std::array<size_t, 2> shares_ = {};
};

}  // namespace hingerot::redraw
