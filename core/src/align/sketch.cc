#include "core/src/align/sketch.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace hingerot::align {
namespace {

// The cells of the patches that the four lanes of z stand for.
std::array<ptrdiff_t, 4> CellsOf(const Square& square, HalfPoint z) {
  return {square.CellAt({z.x, -z.y}), square.CellAt({-z.y, -z.x}), square.CellAt({-z.x, z.y}),
          square.CellAt({z.y, z.x})};
}

// Fills the sketch with read(cell of the patches, channel) of each picture.
template <class Read>
void Fill(Sketch& sketch, const std::vector<uint8_t>& mask, Read fixed, Read turned) {
  const Disk disk = sketch.disk;
  const Square square(disk);
  const int32_t odd = Parity(disk.lattice);
  const int32_t top = 2 * disk.radius - odd;
  const int32_t channels = sketch.channels;
  sketch.fixed.reserve((sketch.FixedCell(top, top) + 1) * channels);
  sketch.weights.resize(sketch.TurnedCell(top, top) + 1);
  sketch.turned.resize(sketch.weights.size() * channels);
  for (int32_t y = odd; y <= top; y += 2) {
    for (int32_t x = -top; x <= top; x += 2) {
      const auto at = CellsOf(square, {x, y});
      for (int32_t c = 0; c < channels; ++c) {
        sketch.fixed.push_back(
            Lanes{fixed(at[0], c), fixed(at[1], c), fixed(at[2], c), fixed(at[3], c)});
      }
    }
    // The cells with x = 0 are lanes of those with y = 0, and the center is its own four lanes.
    for (int32_t x = y == 0 ? 0 : 2 - odd, end = RowEnd(disk, y); x <= end; x += 2) {
      const auto at = CellsOf(square, {x, y});
      const ptrdiff_t cell = sketch.TurnedCell(x, y);
      for (int lane = 0; lane < (x == 0 ? 1 : 4); ++lane) {
        if (!mask.empty() && mask[at[lane]] == 0) continue;
        sketch.weights[cell][lane] = 1;
        for (int32_t c = 0; c < channels; ++c) {
          sketch.turned[cell * channels + c][lane] = turned(at[lane], c);
        }
      }
    }
  }
}

template <class Word>
void FillWithBits(Sketch& sketch, const Patches& patches, const Planes<Word>& planes) {
  constexpr int kParts = (sizeof(Word) + 3) / 4;
  sketch.channels = patches.channels * kParts;
  const auto reader = [words = patches.channels](const std::vector<Word>& plane) {
    return [words, data = plane.data()](ptrdiff_t cell, int32_t c) {
      const uint64_t word = data[cell * words + c / kParts];
      return std::bit_cast<float>(static_cast<uint32_t>(word >> c % kParts * 32));
    };
  };
  Fill(sketch, patches.mask, reader(planes.fixed), reader(planes.turned));
}

template <class Number>
int ExcessBits(const std::vector<Number>& plane) {
  Number all = 0;
  for (const Number n : plane) all |= n;
  return std::max(static_cast<int>(std::bit_width(all)) - kSketchBits, 0);
}

// Of each channel, over the pixels that count.
template <class Number>
std::vector<int32_t> RoundedMeans(const Patches& patches, const std::vector<Number>& plane,
                                  int shift) {
  const Square square(patches.disk);
  const int32_t top = 2 * patches.disk.radius - Parity(patches.disk.lattice);
  std::vector<int32_t> means;
  for (int32_t c = 0; c < patches.channels; ++c) {
    uint64_t total = 0;
    for (int32_t y = -top; y <= top; y += 2) {
      const int32_t end = RowEnd(patches.disk, y);
      for (ptrdiff_t i = square.CellAt({-end, y}); i <= square.CellAt({end, y}); ++i) {
        if (patches.mask.empty() || patches.mask[i] != 0) {
          total += plane[i * patches.channels + c] >> shift;
        }
      }
    }
    means.push_back(static_cast<int32_t>((total + patches.pixels / 2) / patches.pixels));
  }
  return means;
}

template <class Number>
void FillWithNumbers(Sketch& sketch, const Patches& patches, const Planes<Number>& planes) {
  const int32_t channels = sketch.channels = patches.channels;
  const bool correlates = sketch.score == Score::kCorrelation;
  const int excess[] = {ExcessBits(planes.fixed), ExcessBits(planes.turned)};
  const int most = std::max(excess[0], excess[1]);
  sketch.step = std::ldexp(1, most);
  sketch.blur = most == 0 ? 0 : std::sqrt(sketch.pixels * channels);
  // A difference needs one scale, and a correlation does not.
  const auto reader = [&](const std::vector<Number>& plane, int own_excess) {
    const int shift = correlates ? own_excess : most;
    return [channels, shift, data = plane.data(),
            means = correlates ? RoundedMeans(patches, plane, shift)
                               : std::vector<int32_t>(channels)](ptrdiff_t cell, int32_t c) {
      return static_cast<float>(static_cast<int32_t>(data[cell * channels + c] >> shift) -
                                means[c]);
    };
  };
  Fill(sketch, patches.mask, reader(planes.fixed, excess[0]), reader(planes.turned, excess[1]));
}

void MeasureTurned(Sketch& sketch) {
  for (int32_t c = 0; c < sketch.channels; ++c) {
    double total = 0;
    for (size_t i = c; i < sketch.turned.size(); i += sketch.channels) {
      for (int lane = 0; lane < 4; ++lane) {
        const double number = sketch.turned[i][lane];
        total += number;
        sketch.turned_spread += number * number;
      }
    }
    sketch.turned_means.push_back(total / sketch.pixels);
    sketch.turned_spread -= total * total / sketch.pixels;
  }
}

}  // namespace

Sketch::Sketch(const Patches& patches, Score kind)
    : disk(patches.disk),
      score(kind),
      side(2 * disk.radius + 1 - Parity(disk.lattice)),
      pixels(static_cast<double>(patches.pixels)) {
  std::visit(
      [&](const auto& planes) {
        score == Score::kDifferingPixels ? FillWithBits(*this, patches, planes)
                                         : FillWithNumbers(*this, patches, planes);
      },
      patches.planes);
  if (score == Score::kCorrelation) MeasureTurned(*this);
}

int32_t Sketch::ChannelsFor(int32_t pixel_bytes, const AlignOptions& options) {
  if (options.score != Score::kDifferingPixels) return pixel_bytes / options.format.bytes;
  return pixel_bytes <= 4 ? 1 : (pixel_bytes + 7) / 8 * 2;
}

uint64_t Sketch::Bytes(Disk disk, int32_t channels) {
  const uint64_t rows = disk.radius + 1;
  return rows * rows * (3 * channels + 1) * sizeof(Lanes);
}

}  // namespace hingerot::align
