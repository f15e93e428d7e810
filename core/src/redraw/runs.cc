#include "core/src/redraw/runs.h"

#include <algorithm>
#include <cstring>

#include "core/src/redraw/stretch.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/src/redraw/runs.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"
// Must come after it.
#include "hwy/cache_control.h"

HWY_BEFORE_NAMESPACE();
namespace hingerot::redraw::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE void CopyChunk(const uint8_t* from, uint8_t* to) {
#if HWY_TARGET == HWY_SCALAR
  std::memcpy(to, from, kChunkBytes);
#else
  const hn::CappedTag<uint8_t, kChunkBytes> d;
#pragma GCC unroll 2
  for (size_t i = 0; i < kChunkBytes; i += hn::Lanes(d)) {
    hn::StoreU(hn::LoadU(d, from + i), d, to + i);
  }
#endif
}

HWY_INLINE void CopyChunks(const uint8_t* from, ptrdiff_t bytes, uint8_t* to) {
  for (ptrdiff_t done = 0; done < bytes; done += kChunkBytes) CopyChunk(from + done, to + done);
}

// Some rows of pixels. Each pixel lies `step` pixels from the one before.
struct Patch {
  const uint8_t* first;
  ptrdiff_t stride;
  int32_t step;
  int32_t rows;
  ptrdiff_t bytes;  // That one row makes.
};

// Calls copy(from, to) for every `piece` bytes of each row.
template <class Copy>
HWY_INLINE void ForEachPiece(Patch patch, ptrdiff_t piece, uint8_t* to, ptrdiff_t stride,
                             Copy copy) {
  for (ptrdiff_t row = 0; row < patch.rows; ++row) {
    for (ptrdiff_t done = 0; done < patch.bytes; done += piece) {
      copy(patch.first + row * patch.stride + patch.step * done, to + row * stride + done);
    }
  }
}

HWY_INLINE void CopyForwards(Patch patch, uint8_t* to, ptrdiff_t stride) {
  for (ptrdiff_t row = 0; row < patch.rows; ++row) {
    CopyChunks(patch.first + row * patch.stride, patch.bytes, to + row * stride);
  }
}

// Reads up to a chunk on either side of each row, and writes up to a chunk after it.
HWY_INLINE void CopyPatch(const Surroundings& surroundings, Patch patch, uint8_t* to,
                          ptrdiff_t stride) {
  if (patch.step == 1) return CopyForwards(patch, to, stride);
  const ptrdiff_t size = surroundings.input.pixel_bytes;
#if HWY_TARGET != HWY_SCALAR
  if (size <= 16) {
    const hn::Full128<uint8_t> d;
    const auto order =
        hn::Load(d, (patch.step == 0 ? surroundings.repeat : surroundings.reverse).data());
    if (patch.step != 0) patch.first += size - 16;
    return ForEachPiece(patch, 16 / size * size, to, stride,
                        [&](const uint8_t* from, uint8_t* place) HWY_ATTR {
                          hn::StoreU(hn::TableLookupBytes(hn::LoadU(d, from), order), d, place);
                        });
  }
#endif
  ForEachPiece(patch, size, to, stride,
               [](const uint8_t* from, uint8_t* place) HWY_ATTR { CopyChunk(from, place); });
}

// The addresses that have a chunk of the plane on either side.
struct SafeRange {
  const uint8_t* plane;
  ptrdiff_t begin, end;

  bool Holds(const Patch& patch) const {
    const ptrdiff_t first = patch.first - plane;
    const ptrdiff_t down = (patch.rows - 1) * patch.stride, across = patch.step * patch.bytes;
    return first + std::min<ptrdiff_t>(down, 0) + std::min<ptrdiff_t>(across, 0) >= begin &&
           first + std::max<ptrdiff_t>(down, 0) + std::max<ptrdiff_t>(across, 0) <= end;
  }
};

// CopyPatch, where there may be no memory beside the first or the last row of the plane.
HWY_NOINLINE void CopyPatchWithCare(const Surroundings& surroundings, const SafeRange& safe,
                                    const Patch& patch, uint8_t* to, ptrdiff_t stride) {
  std::array<uint8_t, kMaxRunBytes + 2 * kChunkBytes> padded;
  const ptrdiff_t size = surroundings.input.pixel_bytes;
  for (ptrdiff_t i = 0; i < patch.rows; ++i) {
    Patch row = {patch.first + i * patch.stride, 0, patch.step, 1, patch.bytes};
    if (!safe.Holds(row)) {
      const ptrdiff_t bytes = row.step == 0 ? size : row.bytes;
      const ptrdiff_t before = row.step < 0 ? bytes - size : 0;
      std::memcpy(&padded[kChunkBytes], row.first - before, bytes);
      row.first = &padded[kChunkBytes + before];
    }
    CopyPatch(surroundings, row, to + i * stride, 0);
  }
}

// What a stretch writes past its end is overwritten by the next.
HWY_NOINLINE void ReadAcrossEdges(const Surroundings& surroundings, const SafeRange& safe,
                                  const uint8_t* pixels, Rect cells, uint8_t* to,
                                  ptrdiff_t stride) {
  const Input& input = surroundings.input;
  const ptrdiff_t size = input.pixel_bytes;
  for (int32_t row = 0; row < cells.height;) {
    const Stretch down =
        StretchFrom(surroundings.border, cells.first.row + row, input.canvas.height);
    const int32_t rows = std::min(down.length, cells.height - row);
    for (int32_t column = 0; column < cells.width;) {
      const Stretch across =
          down.is_fill()
              ? Stretch{-1, 0, cells.width}
              : StretchFrom(surroundings.border, cells.first.column + column, input.canvas.width);
      const int32_t columns = std::min(across.length, cells.width - column);
      uint8_t* const place = to + row * stride + column * size;
      column += columns;
      if (across.is_fill()) {
        CopyForwards({surroundings.fill.data(), 0, 1, rows, columns * size}, place, stride);
        continue;
      }
      const Patch patch = {pixels + input.OffsetOf(0, {across.first, down.first}),
                           down.step * input.planes.row_stride, across.step, rows, columns * size};
      if (safe.Holds(patch)) {
        CopyPatch(surroundings, patch, place, stride);
      } else {
        CopyPatchWithCare(surroundings, safe, patch, place, stride);
      }
    }
    row += rows;
  }
}

HWY_INLINE void CopyExactly(const uint8_t* from, ptrdiff_t bytes, uint8_t* to) {
  if (bytes < kChunkBytes) {
    std::memcpy(to, from, bytes);
    return;
  }
  CopyChunks(from, bytes - kChunkBytes, to);
  CopyChunk(from + bytes - kChunkBytes, to + bytes - kChunkBytes);
}

// Streams whole cache lines only: part of one would cost more than an ordinary store.
HWY_INLINE void StreamExactly(const uint8_t* from, ptrdiff_t bytes, uint8_t* to) {
  const auto head = static_cast<ptrdiff_t>(-reinterpret_cast<uintptr_t>(to) % kCacheLineBytes);
  ptrdiff_t done = std::min(head, bytes);
  if (done > 0) CopyExactly(from, done, to);
#if HWY_TARGET != HWY_SCALAR
  const hn::CappedTag<uint8_t, kCacheLineBytes> d;
  for (; done + kCacheLineBytes <= bytes; done += kCacheLineBytes) {
#pragma GCC unroll 4
    for (size_t i = 0; i < kCacheLineBytes; i += hn::Lanes(d)) {
      hn::Stream(hn::LoadU(d, from + done + i), d, to + done + i);
    }
  }
#endif
  if (done < bytes) CopyExactly(from + done, bytes - done, to + done);
}

}  // namespace

void ReadRows(const Surroundings& surroundings, int64_t plane, int32_t layer, Rect cells,
              uint8_t* to, ptrdiff_t stride) {
  const Input& input = surroundings.input;
  const SafeRange safe = {input.planes.Row(plane, 0), input.begin() + kChunkBytes,
                          input.end() - kChunkBytes};
  if (Contains(input.canvas, cells)) {
    Patch patch = {input.At(plane, layer, cells.first), input.planes.row_stride, 1, cells.height,
                   ptrdiff_t{cells.width} * input.pixel_bytes};
    if (safe.Holds(patch)) {
      // A store that straddles two chunks is slow, so each copy starts a little early.
      const auto lead = static_cast<ptrdiff_t>(reinterpret_cast<uintptr_t>(to) % kChunkBytes);
      patch.first -= lead;
      patch.bytes += lead;
      return CopyForwards(patch, to - lead, stride);
    }
  }
  ReadAcrossEdges(surroundings, safe, input.At(plane, layer, {0, 0}), cells, to, stride);
}

void WriteRows(const uint8_t* from, ptrdiff_t from_stride, ptrdiff_t bytes, int32_t count,
               const Destination& destination) {
  const Destination to = destination;
  for (int32_t row = 0; row < count; ++row) {
    if (to.stream) {
      StreamExactly(from + row * from_stride, bytes, to.first + row * to.stride);
    } else {
      CopyExactly(from + row * from_stride, bytes, to.first + row * to.stride);
    }
  }
}

std::string_view KernelTarget() { return hwy::TargetName(HWY_TARGET); }

}  // namespace hingerot::redraw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hingerot::redraw {

HWY_EXPORT(ReadRows);
HWY_EXPORT(WriteRows);
HWY_EXPORT(KernelTarget);

Surroundings::Surroundings(const Drawing& drawing) : input(drawing.input), border(drawing.border) {
  const size_t size = input.pixel_bytes;
  const bool uniform = std::equal(drawing.fill + 1, drawing.fill + size, drawing.fill);
  fill.fill(drawing.fill[0]);
  std::memcpy(fill.data(), drawing.fill, size);
  for (size_t done = size; !uniform && done < fill.size(); done *= 2) {
    std::memcpy(&fill[done], fill.data(), std::min(done, fill.size() - done));
  }
  if (border == Border::kConstant) return;
  for (size_t i = 0; i < repeat.size(); ++i) {
    repeat[i] = static_cast<uint8_t>(i % size);
    reverse[i] = static_cast<uint8_t>((16 - size - i / size * size + i % size) % 16);
  }
}

void ReadRows(const Surroundings& surroundings, int64_t plane, int32_t layer, Rect cells,
              uint8_t* to, ptrdiff_t stride) {
  HWY_DYNAMIC_DISPATCH(ReadRows)(surroundings, plane, layer, cells, to, stride);
}

void WriteRows(const uint8_t* from, ptrdiff_t from_stride, ptrdiff_t bytes, int32_t count,
               const Destination& to) {
  HWY_DYNAMIC_DISPATCH(WriteRows)(from, from_stride, bytes, count, to);
}

void FinishStreaming() { hwy::FlushStream(); }

std::string_view KernelTarget() { return HWY_DYNAMIC_DISPATCH(KernelTarget)(); }

}  // namespace hingerot::redraw
#endif
