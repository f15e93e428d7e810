#include "core/src/redraw/shuffle/kernels.h"

#include <array>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/shuffle/kernels.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {

// The first three shuffle bytes only by way of memory. The vectors of the others have no size that
// the compiler knows, so they cannot be kept in arrays.
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && HWY_TARGET != HWY_SSE2 && \
    !HWY_HAVE_SCALABLE && HWY_TARGET != HWY_SVE_256 && HWY_TARGET != HWY_SVE2_128
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// One block or two.
using D = hn::CappedTag<uint8_t, kPairBytes>;
using D16 = hn::Repartition<int16_t, D>;
using V = hn::Vec<D>;
using V16 = hn::Vec<D16>;
constexpr size_t kVectorBytes = hn::MaxLanes(D());

// Block i of the vector is at base + offsets[i].
template <class Tag>
HWY_INLINE V LoadBlocks(Tag d, const uint8_t* base, const size_t* offsets) {
  if constexpr (hn::MaxLanes(Tag()) == kBlockBytes) {
    return hn::LoadU(d, base + offsets[0]);
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(d, hn::LoadU(half, base + offsets[1]), hn::LoadU(half, base + offsets[0]));
  }
}

template <class Tag>
HWY_INLINE void StoreBlocks(hn::Vec<Tag> v, Tag d, uint8_t* first, ptrdiff_t apart) {
  if constexpr (hn::MaxLanes(Tag()) == kBlockBytes) {
    hn::StoreU(v, d, first);
  } else {
    const hn::Half<Tag> half;
    hn::StoreU(hn::LowerHalf(half, v), half, first);
    hn::StoreU(hn::UpperHalf(half, v), half, first + apart);
  }
}

// Transposes each block of the vectors row(0) ... row(kRows − 1), as a square of kRows lanes, and
// stores its rows from `to` on. Interleaving the rows in pairs leaves two squares of half as many
// lanes, twice as wide. Each asks for the rows anew, since 16 of them would not stay in registers.
template <size_t kRows, class Row>
HWY_INLINE void TransposeBlocks(Row row, uint8_t*& to, ptrdiff_t stride, ptrdiff_t apart) {
  if constexpr (kRows == 1) {
    StoreBlocks(row(0), D(), to, apart);
    to += stride;
  } else {
    const hn::Repartition<hwy::UnsignedFromSize<kBlockBytes / kRows>, D> d;
    V pairs[kRows / 2];
    const auto pair = [&](size_t i) HWY_ATTR { return pairs[i]; };
#pragma GCC unroll 8
    for (size_t i = 0; i < kRows / 2; ++i) {
      pairs[i] = hn::BitCast(
          D(), hn::InterleaveLower(d, hn::BitCast(d, row(2 * i)), hn::BitCast(d, row(2 * i + 1))));
    }
    TransposeBlocks<kRows / 2>(pair, to, stride, apart);
#pragma GCC unroll 8
    for (size_t i = 0; i < kRows / 2; ++i) {
      pairs[i] = hn::BitCast(
          D(), hn::InterleaveUpper(d, hn::BitCast(d, row(2 * i)), hn::BitCast(d, row(2 * i + 1))));
    }
    TransposeBlocks<kRows / 2>(pair, to, stride, apart);
  }
}

template <size_t kPixelBytes>
void Transpose(const uint8_t* const* rows, ptrdiff_t bytes, uint8_t* to, ptrdiff_t stride) {
  constexpr size_t kRows = kBlockBytes / kPixelBytes;
  const ptrdiff_t apart = ptrdiff_t{kRows} * stride;
  for (ptrdiff_t done = 0; done < bytes; done += kVectorBytes) {
    const auto row = [&](size_t i) HWY_ATTR { return hn::LoadU(D(), rows[i] + done); };
    uint8_t* next = to + done / ptrdiff_t{kPixelBytes} * stride;
    TransposeBlocks<kRows>(row, next, stride, apart);
  }
}

// All ones in the bytes of each pixel whose fraction carries, from byte `at` of the pair on.
template <size_t kPixelBytes>
HWY_INLINE V Carries(const std::array<std::array<int16_t, kBlockBytes>, 2>& fractions, size_t at,
                     V16 threshold) {
  const auto carries = [&](size_t i) HWY_ATTR {
    const V16 terms = hn::Load(D16(), &fractions[i][at / 2]);
    return hn::BitCast(D(), hn::VecFromMask(D16(), hn::Gt(terms, threshold)));
  };
  if constexpr (kPixelBytes == 1) {
    return hn::OddEven(carries(1), carries(0));
  } else {
    return carries(0);
  }
}

template <size_t kPixelBytes>
void DrawLines(const ShearedTile& sheared, const Line* lines, int32_t count, uint8_t* out,
               ptrdiff_t stride, Prefetcher& prefetcher) {
  const D d;
  const ShearedTile tile = sheared;
  const bool prefetch = !prefetcher.empty();
  for (int32_t i = 0; i < count; ++i) {
    if (prefetch) prefetcher.Step();
    const Line& line = lines[i];
    const uint8_t* const middle = tile.stage + line.stage_offset;
    const uint8_t* const above = middle - tile.stride;
    const uint8_t* const below = middle + tile.stride;
    const uint32_t v = line.v;
    const V16 u_threshold = hn::Set(D16(), line.u_threshold);
    const V16 v_threshold = hn::Set(D16(), line.v_threshold);
    const V is_above = hn::Sub(hn::Set(d, line.middle), hn::Set(d, 1));
    const V is_below = hn::Add(hn::Set(d, line.middle), hn::Set(d, 1));
    uint8_t* to = out + i * stride;
    for (const PairTerms* terms = tile.terms; terms < tile.terms + tile.pairs; ++terms) {
      const size_t windows[2] = {((terms->v_firsts[0] + v) >> 16) * kPixelBytes,
                                 ((terms->v_firsts[1] + v) >> 16) * kPixelBytes};
#pragma GCC unroll 2
      for (size_t at = 0; at < kPairBytes; at += kVectorBytes, to += kVectorBytes) {
        V v_carries = Carries<kPixelBytes>(terms->v_fractions, at, v_threshold);
        if constexpr (kPixelBytes == 2) v_carries = hn::Add(v_carries, v_carries);
        const V places = hn::Sub(hn::Load(d, &terms->v_places[at]), v_carries);
        // Each block's window begins at its first pixel.
        const V order = hn::Sub(places, hn::TableLookupBytes(places, hn::Zero(d)));
        const auto pick = [&](const uint8_t* row) HWY_ATTR {
          return hn::TableLookupBytes(LoadBlocks(d, row, windows + at / kBlockBytes), order);
        };
        const V u = hn::Sub(hn::Load(d, &terms->u_wholes[at]),
                            Carries<kPixelBytes>(terms->u_fractions, at, u_threshold));
        const V row = hn::Sub(u, pick(tile.shifts));
        const V pixels = hn::IfThenElse(hn::Eq(row, is_above), pick(above), pick(middle));
        hn::StoreU(hn::IfThenElse(hn::Eq(row, is_below), pick(below), pixels), d, to);
      }
    }
  }
}

}  // namespace

const ShuffleKernels* FindShuffleKernels(int32_t pixel_bytes) {
  static constexpr ShuffleKernels kKernels[] = {{&Transpose<1>, &DrawLines<1>},
                                                {&Transpose<2>, &DrawLines<2>}};
  return pixel_bytes <= 2 ? &kKernels[pixel_bytes - 1] : nullptr;
}
#else
const ShuffleKernels* FindShuffleKernels(int32_t /*pixel_bytes*/) { return nullptr; }
#endif

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(FindShuffleKernels);

const ShuffleKernels* FindShuffleKernels(int32_t pixel_bytes) {
  return HWY_DYNAMIC_DISPATCH(FindShuffleKernels)(pixel_bytes);
}

}  // namespace hingerot::redraw
#endif
