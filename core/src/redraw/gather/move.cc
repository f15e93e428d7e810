// Loads and stores are what limits these loops, so offsets are loaded several at once, and small
// pixels are collected in a vector and stored together. That is quicker than a gather instruction.
#include "core/src/redraw/gather/move.h"

#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "core/src/redraw/gather/stage.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/gather/move.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {

// The other targets can insert a lane only by way of memory.
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && HWY_TARGET != HWY_SSSE3
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
HWY_INLINE T Read(const void* address) {
  T value;
  std::memcpy(&value, address, sizeof(value));
  return value;
}

// offsets[i]. The compiler loads each pair only once.
HWY_INLINE size_t OffsetAt(const uint16_t* offsets, size_t i) {
  const auto pair = Read<uint32_t>(offsets + i / 2 * 2);
  return (i % 2 == 0) == (std::endian::native == std::endian::little) ? pair & 0xFFFF : pair >> 16;
}

// The next 16 bytes of pixels, each in a lane of type T.
template <class T>
HWY_INLINE auto Collect(const uint8_t* stage, const uint16_t* offsets) {
  auto pixels = hn::Zero(hn::Full128<T>());
#pragma GCC unroll 16
  for (size_t i = 0; i < 16 / sizeof(T); ++i) {
    pixels = hn::InsertLane(pixels, i, Read<T>(stage + OffsetAt(offsets, i)));
  }
  return hn::BitCast(hn::Full128<uint8_t>(), pixels);
}

template <size_t kBytes>
HWY_INLINE void MoveGroup(const uint8_t* stage, const uint16_t* offsets, uint8_t* out) {
  using Lane = hwy::UnsignedFromSize<std::bit_ceil(kBytes)>;
  constexpr size_t kLanes = 16 / sizeof(Lane);
  const hn::Full128<uint8_t> d;
#pragma GCC unroll 4
  for (size_t i = 0; i < kColumnGroup; i += kLanes) {
    auto pixels = Collect<Lane>(stage, offsets + i);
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

template <size_t kBytes>
void MoveByVectors(const Picks& picks, uint8_t* out, ptrdiff_t stride) {
  auto [stage, offsets, pitch, size] = picks;
  const size_t grouped = size.width / kColumnGroup * kColumnGroup;
  for (int32_t row = 0; row < size.height; ++row, offsets += pitch, out += stride) {
    for (size_t i = 0; i < grouped; i += kColumnGroup) {
      MoveGroup<kBytes>(stage, offsets + i, out + i * kBytes);
    }
    for (size_t i = grouped; i < static_cast<size_t>(size.width); ++i) {
      std::memcpy(out + i * kBytes, stage + offsets[i], kBytes);
    }
  }
}

}  // namespace

Mover FindVectorMover(int32_t pixel_bytes) {
  constexpr std::array<Mover, 4> kMovers = {&MoveByVectors<1>, &MoveByVectors<2>, &MoveByVectors<3>,
                                            &MoveByVectors<4>};
  return pixel_bytes <= std::ssize(kMovers) ? kMovers[pixel_bytes - 1] : nullptr;
}
#else
Mover FindVectorMover(int32_t /*pixel_bytes*/) { return nullptr; }
#endif

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {
namespace {

// All but the last pixel of a row are moved as a power of two of bytes, whose excess the next
// pixel overwrites.
template <size_t kBytes>
void MoveOneByOne(const Picks& picks, uint8_t* out, ptrdiff_t stride) {
  auto [stage, offsets, pitch, size] = picks;
  const size_t last = size.width - 1;
  for (int32_t row = 0; row < size.height; ++row, offsets += pitch, out += stride) {
#pragma GCC unroll 4
    for (size_t i = 0; i < last; ++i) {
      std::memcpy(out + i * kBytes, stage + offsets[i], std::bit_ceil(kBytes));
    }
    std::memcpy(out + last * kBytes, stage + offsets[last], kBytes);
  }
}

template <size_t... kIndex>
constexpr std::array<Mover, sizeof...(kIndex)> PlainMovers(std::index_sequence<kIndex...>) {
  return {&MoveOneByOne<kIndex + 1>...};
}

}  // namespace

HWY_EXPORT(FindVectorMover);

Mover FindMover(int32_t pixel_bytes) {
  static constexpr auto kPlainMovers = PlainMovers(std::make_index_sequence<kMaxPixelBytes>());
  const Mover mover = HWY_DYNAMIC_DISPATCH(FindVectorMover)(pixel_bytes);
  return mover != nullptr ? mover : kPlainMovers[pixel_bytes - 1];
}

}  // namespace hingerot::redraw
#endif
