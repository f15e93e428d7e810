// Many pictures of one shape, such as the pages of a stack or the channels of a tensor.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hingerot {

// Someone else's memory. The pixels of a row are adjacent; rows and planes may lie anywhere, so a
// crop or a flipped view needs no copy. Strides are in bytes, and may be negative.
template <class Byte>
struct Planes {
  Byte* data = nullptr;  // The top left pixel of the first plane.
  ptrdiff_t row_stride = 0;
  int64_t count = 1;
  ptrdiff_t plane_stride = 0;

  // `count` planes with no padding.
  static constexpr Planes Packed(Byte* data, int64_t row_bytes, int64_t rows, int64_t count = 1) {
    return {data, row_bytes, count, row_bytes * rows};
  }

  constexpr Byte* Row(int64_t plane, int64_t row) const {
    return data + plane * plane_stride + row * row_stride;
  }
};

}  // namespace hingerot
