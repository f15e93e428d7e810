// Loads and stores are what limits these loops, so offsets are loaded two at once, and small pixels
// are collected in a vector and stored together. That is quicker than a gather instruction.
#include "core/src/redraw/gather/move.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <type_traits>

#include "core/src/redraw/gather/stage.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/gather/move.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {
namespace {

template <class T>
HWY_INLINE T Read(const void* address) {
  T value;
  std::memcpy(&value, address, sizeof(value));
  return value;
}

// The pixels of a row, from some cell on.
template <Offsets kOffsets>
struct Cursor {
  using Offset = std::conditional_t<kOffsets == Offsets::k16Bits, uint16_t, uint32_t>;

  HWY_INLINE Cursor Plus(ptrdiff_t cells) const { return {bases, offsets + cells}; }

  // The compiler loads each pair of offsets only once.
  HWY_INLINE const uint8_t* OfPair(size_t i) const {
    const auto pair = Read<hwy::MakeWide<Offset>>(offsets + i / 2 * 2);
    const bool low = (i % 2 == 0) == (std::endian::native == std::endian::little);
    return Find(static_cast<Offset>(low ? pair : pair >> 8 * sizeof(Offset)));
  }
  HWY_INLINE const uint8_t* Of(size_t i) const { return Find(Read<Offset>(offsets + i)); }

  HWY_INLINE const uint8_t* Find(size_t offset) const {
    const size_t tag = kOffsets == Offsets::kTagged ? offset >> kTagShift : 0;
    return reinterpret_cast<const uint8_t*>(bases[tag] + offset);
  }

  const uintptr_t* bases;
  const Offset* offsets;
};

// Calls move_row(cursor, width, out). The copies are what lets the compiler know that no store to
// the output changes them.
template <Offsets kOffsets, class MoveRow>
HWY_INLINE void ForEachRow(const Picks& picks, uint8_t* out, ptrdiff_t stride, MoveRow move_row) {
  const uintptr_t bases[] = {picks.bases[0], picks.bases[1], picks.bases[2]};
  const ptrdiff_t pitch = picks.pitch, width = picks.size.width;
  Cursor<kOffsets> cursor = {bases,
                             static_cast<const typename Cursor<kOffsets>::Offset*>(picks.offsets)};
  for (int32_t rows = picks.size.height; rows > 0; --rows, out += stride) {
    move_row(cursor, width, out);
    cursor.offsets += pitch;
  }
}

// Each pixel is moved as kWhole bytes, whose excess the next overwrites. The last is moved as two
// halves of that, which may overlap.
template <size_t kWhole, Offsets kOffsets>
void MoveOneByOne(const Picks& picks, uint8_t* first, ptrdiff_t stride) {
  constexpr size_t kHalf = (kWhole + 1) / 2;
  const size_t size = picks.pixel_bytes;
  ForEachRow<kOffsets>(picks, first, stride,
                       [size](Cursor<kOffsets> row, ptrdiff_t width, uint8_t* out) HWY_ATTR {
                         for (; width > 4; width -= 4, row.offsets += 4) {
#pragma GCC unroll 4
                           for (size_t i = 0; i < 4; ++i, out += size)
                             std::memcpy(out, row.Of(i), kWhole);
                         }
                         for (; width > 1; --width, ++row.offsets, out += size)
                           std::memcpy(out, row.Of(0), kWhole);
                         const uint8_t* const last = row.Of(0);
                         std::memcpy(out, last, kHalf);
                         std::memcpy(out + size - kHalf, last + size - kHalf, kHalf);
                       });
}

// The other targets have no quick way to insert a lane.
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && HWY_TARGET != HWY_SSE2 && \
    HWY_TARGET != HWY_SSSE3 && !HWY_HAVE_SCALABLE && HWY_TARGET != HWY_SVE_256 &&     \
    HWY_TARGET != HWY_SVE2_128
namespace hn = hwy::HWY_NAMESPACE;

template <size_t kBytes, Offsets kOffsets>
HWY_INLINE void MoveGroup(Cursor<kOffsets> group, uint8_t* out) {
  using Lane = hwy::UnsignedFromSize<std::bit_ceil(kBytes)>;
  constexpr size_t kLanes = 16 / sizeof(Lane);
  const hn::Full128<uint8_t> d;
#pragma GCC unroll 4
  for (size_t i = 0; i < kColumnGroup; i += kLanes) {
    auto lanes = hn::Zero(hn::Full128<Lane>());
#pragma GCC unroll 16
    for (size_t lane = 0; lane < kLanes; ++lane) {
      lanes = hn::InsertLane(lanes, lane, Read<Lane>(group.OfPair(i + lane)));
    }
    auto pixels = hn::BitCast(d, lanes);
    if constexpr (kBytes == 3) {
      alignas(16) static constexpr uint8_t kThreeOfFour[16] = {0, 1, 2,  4,  5,  6,
                                                               8, 9, 10, 12, 13, 14};
      pixels = hn::TableLookupBytes(pixels, hn::Load(d, kThreeOfFour));
    }
    if (kBytes == 3 && i + kLanes == kColumnGroup) {
      // No later store would overwrite the four spare bytes.
      hn::StoreU(hn::LowerHalf(pixels), hn::Full64<uint8_t>(), out + i * kBytes);
      const uint32_t rest = hn::ExtractLane(hn::BitCast(hn::Full128<uint32_t>(), pixels), 2);
      std::memcpy(out + i * kBytes + 8, &rest, sizeof(rest));
    } else {
      hn::StoreU(pixels, d, out + i * kBytes);
    }
  }
}

// The last group of a row may overlap the one before.
template <size_t kBytes, Offsets kOffsets>
void MoveSmall(const Picks& picks, uint8_t* first, ptrdiff_t stride) {
  if (picks.size.width < kColumnGroup) {
    return MoveOneByOne<std::bit_ceil(kBytes), kOffsets>(picks, first, stride);
  }
  ForEachRow<kOffsets>(picks, first, stride,
                       [](Cursor<kOffsets> row, ptrdiff_t width, uint8_t* out) HWY_ATTR {
                         for (ptrdiff_t i = 0; i < width; i += kColumnGroup) {
                           const ptrdiff_t at = std::min(i, width - kColumnGroup);
                           MoveGroup<kBytes>(row.Plus(at), out + at * kBytes);
                         }
                       });
}
#else
template <size_t kBytes, Offsets kOffsets>
constexpr Mover MoveSmall = &MoveOneByOne<std::bit_ceil(kBytes), kOffsets>;
#endif

template <Offsets kOffsets>
Mover MoverOf(uint32_t pixel_bytes) {
  static_assert(kMaxPixelBytes <= 32);
  const Mover small[] = {MoveSmall<1, kOffsets>, MoveSmall<2, kOffsets>, MoveSmall<3, kOffsets>,
                         MoveSmall<4, kOffsets>};
  const Mover large[] = {MoveOneByOne<8, kOffsets>, MoveOneByOne<16, kOffsets>,
                         MoveOneByOne<32, kOffsets>};
  return pixel_bytes <= 4 ? small[pixel_bytes - 1] : large[std::bit_width(pixel_bytes - 1) - 3];
}

}  // namespace

Mover FindMover(int32_t pixel_bytes, Offsets offsets) {
  return offsets == Offsets::k16Bits   ? MoverOf<Offsets::k16Bits>(pixel_bytes)
         : offsets == Offsets::k32Bits ? MoverOf<Offsets::k32Bits>(pixel_bytes)
                                       : MoverOf<Offsets::kTagged>(pixel_bytes);
}

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(FindMover);

Mover FindMover(int32_t pixel_bytes, Offsets offsets) {
  return HWY_DYNAMIC_DISPATCH(FindMover)(pixel_bytes, offsets);
}

}  // namespace hingerot::redraw
#endif
