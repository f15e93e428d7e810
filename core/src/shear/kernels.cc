#include "core/src/shear/kernels.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/shear/kernels.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::shear::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using From = Block<const uint8_t>;
using To = Block<uint8_t>;
using Bytes = hn::CappedTag<uint8_t, kStripBytes>;

// Two moves that overlap copy any size from kMove to twice that.
template <size_t kMove>
void CopyEachBy(From from, To to, int32_t width, int32_t height, size_t size) {
  for (int32_t y = 0; y < height; ++y) {
    const uint8_t* const row = from.At(0, y);
    uint8_t* target = to.At(0, y);
    for (int32_t x = 0; x < width; ++x, target += size) {
      std::memcpy(target, row + x * from.per_x, kMove);
      std::memcpy(target + size - kMove, row + x * from.per_x + size - kMove, kMove);
    }
  }
}

// Here and below, the pixels of `to` are side by side along x, in rising order.
void CopyEach(From from, To to, int32_t width, int32_t height, size_t size) {
  if (size > 4) return CopyEachBy<4>(from, to, width, height, size);
  if (size > 2) return CopyEachBy<2>(from, to, width, height, size);
  CopyEachBy<1>(from, to, width, height, size);
}

void CopyRows(From from, To to, size_t bytes, int32_t height) {
  const Bytes d;
  const size_t lanes = hn::Lanes(d);
  for (int32_t y = 0; y < height; ++y) {
    const uint8_t* const row = from.At(0, y);
    uint8_t* const target = to.At(0, y);
    if (bytes < lanes) {
      std::memcpy(target, row, bytes);
      continue;
    }
    for (size_t i = 0; i < bytes - lanes; i += lanes)
      hn::StoreU(hn::LoadU(d, row + i), d, target + i);
    hn::StoreU(hn::LoadU(d, row + bytes - lanes), d, target + bytes - lanes);
  }
}

#if HWY_TARGET != HWY_SCALAR

// Shuffles act within blocks of 16 bytes, of which a Wide vector has one or two.
constexpr int32_t kBlocks = HWY_ARCH_X86 && HWY_MAX_BYTES >= 32 ? 2 : 1;
using Narrow = hn::FixedTag<uint8_t, 16>;
using Wide = hn::FixedTag<uint8_t, 16 * kBlocks>;

// Loads blocks that lie `apart`.
HWY_INLINE hn::Vec<Wide> LoadBlocks(const uint8_t* first, [[maybe_unused]] ptrdiff_t apart) {
#if HWY_ARCH_X86 && HWY_MAX_BYTES >= 32
  return hn::Combine(Wide(), hn::LoadU(Narrow(), first + apart), hn::LoadU(Narrow(), first));
#else
  return hn::LoadU(Narrow(), first);
#endif
}

// Moves the first 12 bytes of the blocks together.
HWY_INLINE hn::Vec<Wide> JoinBlocks(hn::Vec<Wide> blocks) {
#if HWY_ARCH_X86 && HWY_MAX_BYTES >= 32
  const hn::Repartition<uint32_t, Wide> d;
  static constexpr uint32_t kOrder[] = {0, 1, 2, 4, 5, 6, 7, 7};
  return hn::BitCast(Wide(),
                     hn::TableLookupLanes(hn::BitCast(d, blocks), hn::SetTableIndices(d, kOrder)));
#else
  return blocks;
#endif
}

// A block holds 16 bytes of pixels whose size divides that, and 12 of those with three or six.
template <int32_t kSize>
struct Packing {
  static constexpr bool kTriples = kSize % 3 == 0;
  static constexpr int32_t kLane = kTriples ? kSize / 3 * 4 : kSize;
  static constexpr int32_t kSide = 16 / kLane;  // The pixels in a block.
  static constexpr int32_t kBytes = kSide * kSize;

  // A shuffle that fills each block with bytes source(0), source(1) and so on.
  template <class Source>
  static HWY_INLINE hn::Vec<Wide> Shuffle(const Source& source) {
    alignas(16) uint8_t order[16];
#pragma GCC unroll 16
    for (int32_t i = 0; i < 16; ++i) order[i] = source(i) & 15;
    return hn::LoadDup128(Wide(), order);
  }
};

template <int32_t kSize>
void Reverse(From from, To to, int32_t width, int32_t height) {
  using P = Packing<kSize>;
  const auto reversed = P::Shuffle([](int i) { return 16 - (i / kSize + 1) * kSize + i % kSize; });
  int32_t x = 0;
  for (int32_t y = 0; y < height; ++y) {
    const uint8_t* const last_block = from.At(0, y) + kSize;
    uint8_t* const target = to.At(0, y);
    for (x = 0; (width - x) * kSize >= 16 * kBlocks; x += P::kSide * kBlocks) {
      const ptrdiff_t done = ptrdiff_t{x} * kSize;
      const auto blocks =
          hn::TableLookupBytes(LoadBlocks(last_block - done - 16, -P::kBytes), reversed);
      hn::StoreU(P::kTriples ? JoinBlocks(blocks) : blocks, Wide(), target + done);
    }
  }
  if (x == width) return;
  CopyEach({from.At(x, 0), from.per_x, from.per_y}, {to.At(x, 0), to.per_x, to.per_y}, width - x,
           height, kSize);
}

// Transposes the square of kLane-byte lanes in each block. A round interleaves the first half of
// the lines with the second. The compiler keeps `lines` in registers.
template <int32_t kLane, class Load, class Store>
HWY_INLINE void TransposeSquares(const Load& load, const Store& store) {
  using Lane = hwy::UnsignedFromSize<kLane>;
  constexpr int kSide = 16 / kLane;
  const hn::Repartition<Lane, Wide> d;
  HWY_ALIGN Lane lines[2][kSide][kSide * kBlocks];
  int now = 0;
#pragma GCC unroll 16
  for (int i = 0; i < kSide; ++i) hn::Store(hn::BitCast(d, load(i)), d, lines[now][i]);
#pragma GCC unroll 4
  for (int done = 1; done < kSide; done *= 2, now ^= 1) {
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < kSide / 2; ++i) {
      const auto a = hn::Load(d, lines[now][i]), b = hn::Load(d, lines[now][i + kSide / 2]);
      hn::Store(hn::InterleaveLower(d, a, b), d, lines[now ^ 1][2 * i]);
      hn::Store(hn::InterleaveUpper(d, a, b), d, lines[now ^ 1][2 * i + 1]);
    }
  }
#pragma GCC unroll 16
  for (int i = 0; i < kSide; ++i) store(i, hn::BitCast(Wide(), hn::Load(d, lines[now][i])));
}

// Here the pixels of `from` are side by side along y, in rising order. Squares cover the rectangle,
// and the last in each direction overlap the ones before. A block of triples has bytes to spare, so
// near the end of a line its load starts early and its store stops short.
template <int32_t kSize>
void Transpose(From from, To to, int32_t width, int32_t height) {
  using P = Packing<kSize>;
  constexpr int32_t kWidth = P::kSide * kBlocks, kHeight = P::kSide, kSpare = 16 - P::kBytes;
  if (width < kWidth || height < (P::kTriples ? 2 : 1) * kHeight) {
    return CopyEach(from, to, width, height, kSize);
  }
  const auto spread = P::Shuffle([](int i) { return i / P::kLane * kSize + i % P::kLane; });
  const auto spread_late =
      P::Shuffle([](int i) { return i / P::kLane * kSize + i % P::kLane + kSpare; });
  const auto pack = P::Shuffle([](int i) { return i / kSize * P::kLane + i % kSize; });

  const auto transpose =
      [&, from, to ](int32_t x, int32_t y) HWY_ATTR __attribute__((always_inline)) {
    const bool early = (height - y) * kSize < 16;
    const uint8_t* const source = from.first + x * from.per_x + y * kSize - (early ? kSpare : 0);
    uint8_t* const target = to.first + x * kSize + y * to.per_y;
    const auto load = [&](int i) HWY_ATTR {
      const auto line = LoadBlocks(source + i * from.per_x, P::kSide * from.per_x);
      return P::kTriples ? hn::TableLookupBytes(line, early ? spread_late : spread) : line;
    };
    const auto store = [&](int i, hn::Vec<Wide> line) HWY_ATTR {
      if (P::kTriples) line = JoinBlocks(hn::TableLookupBytes(line, pack));
      if (!P::kTriples || (width - x) * kSize >= 16 * kBlocks)
        return hn::StoreU(line, Wide(), target + i * to.per_y);
      HWY_ALIGN uint8_t bytes[16 * kBlocks];
      hn::Store(line, Wide(), bytes);
      std::memcpy(target + i * to.per_y, bytes, size_t{kWidth} * kSize);
    };
    TransposeSquares<P::kLane>(load, store);
  };
  // The lines that lie further apart are finished first, since they may share a few cache sets.
  if (std::abs(from.per_x) > std::abs(to.per_y)) {
    for (int32_t x = 0; x < width; x += kWidth) {
      for (int32_t y = 0; y < height; y += kHeight) {
        transpose(std::min(x, width - kWidth), std::min(y, height - kHeight));
      }
    }
  } else {
    for (int32_t y = 0; y < height; y += kHeight) {
      for (int32_t x = 0; x < width; x += kWidth) {
        transpose(std::min(x, width - kWidth), std::min(y, height - kHeight));
      }
    }
  }
}

template <int32_t kSize>
void CopyTurned(From from, To to, int32_t width, int32_t height) {
  if (from.per_x == -kSize) return Reverse<kSize>(from, to, width, height);
  if (from.per_y < 0) {
    from = {from.At(0, height - 1), from.per_x, -from.per_y};
    to = {to.At(0, height - 1), to.per_x, -to.per_y};
  }
  Transpose<kSize>(from, to, width, height);
}

#endif  // HWY_TARGET != HWY_SCALAR

// Slides the bytes of a strip from `at` on. A byte's depth is 8·coarse + 4·c + 2·b + a. The coarse
// part chooses among kLoads rows, and each bit between two results of the choice before, which stay
// in registers.
template <int kLoads>
HWY_INLINE void SlideVector(const Strip& strip, ptrdiff_t at) {
  const Bytes d;
  using V = hn::Vec<Bytes>;
  const V depths = hn::Sub(hn::LoadU(d, strip.depths + at), hn::Set(d, strip.surface));
  const auto has = [&](uint8_t bit) HWY_ATTR { return hn::TestBit(depths, hn::Set(d, bit)); };
  const auto has1 = has(1), has2 = has(2), has4 = has(4), has8 = has(8), has16 = has(16);
  const uint8_t* const* const from_rows = strip.from_rows;
  uint8_t* const* const to_rows = strip.to_rows;
  const ptrdiff_t first = strip.start + at;

  V row = hn::Zero(d), a0 = row, a1 = row, b0 = row, b1 = row, b2 = row, b3 = row;
  const auto take = [&](ptrdiff_t k) HWY_ATTR __attribute__((always_inline)) {
    V next = hn::LoadU(d, from_rows[k] + first);
    if (kLoads > 1) next = hn::IfThenElse(has8, hn::LoadU(d, from_rows[k + 8] + first), next);
    if (kLoads > 2) next = hn::IfThenElse(has16, hn::LoadU(d, from_rows[k + 16] + first), next);
    const V a = hn::IfThenElse(has1, next, row);
    const V b = hn::IfThenElse(has2, a, a0);
    const V c = hn::IfThenElse(has4, b, b0);
    row = next, a0 = a1, a1 = a, b0 = b1, b1 = b2, b2 = b3, b3 = b;
    return c;
  };
#pragma GCC unroll 7
  for (int32_t k = 0; k < kExtraRows; ++k) take(k);
#pragma GCC unroll 4
  for (ptrdiff_t k = 0, end = strip.height; k < end; ++k) {
    hn::StoreU(take(k + kExtraRows), d, to_rows[k] + first);
  }
}

}  // namespace

void CopyPixels(From from, To to, int32_t width, int32_t height, int32_t size) {
  if (from.per_x == size) return CopyRows(from, to, static_cast<size_t>(width) * size, height);
#if HWY_TARGET != HWY_SCALAR
  if (size == 1) return CopyTurned<1>(from, to, width, height);
  if (size == 2) return CopyTurned<2>(from, to, width, height);
  if (size == 3) return CopyTurned<3>(from, to, width, height);
  if (size == 4) return CopyTurned<4>(from, to, width, height);
  if (size == 6) return CopyTurned<6>(from, to, width, height);
  if (size == 8) return CopyTurned<8>(from, to, width, height);
#endif
  CopyEach(from, to, width, height, size);
}

void SlideStrip(const Strip& strip) {
  for (ptrdiff_t at = 0; at < kStripBytes; at += hn::Lanes(Bytes())) {
    if (strip.deepest < 8) {
      SlideVector<1>(strip, at);
    } else if (strip.deepest < 16) {
      SlideVector<2>(strip, at);
    } else {
      SlideVector<3>(strip, at);
    }
  }
}

}  // namespace hingerot::shear::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::shear {

HWY_EXPORT(CopyPixels);
HWY_EXPORT(SlideStrip);

void CopyPixels(Block<const uint8_t> from, Block<uint8_t> to, int32_t width, int32_t height,
                int32_t pixel_bytes) {
  HWY_DYNAMIC_DISPATCH(CopyPixels)(from, to, width, height, pixel_bytes);
}

void SlideStrip(const Strip& strip) { HWY_DYNAMIC_DISPATCH(SlideStrip)(strip); }

}  // namespace hingerot::shear
#endif
