// Loops over cells whose size is known only at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace hingerot {

// Calls `body` with the size of a cell: as a compile-time constant for the common sizes, so that
// copies and comparisons become single instructions, and as a plain number otherwise.
template <class Body>
void WithCellBytes(size_t bytes, Body&& body) {
  switch (bytes) {
    case 1:
      return body(std::integral_constant<size_t, 1>());
    case 2:
      return body(std::integral_constant<size_t, 2>());
    case 3:
      return body(std::integral_constant<size_t, 3>());
    case 4:
      return body(std::integral_constant<size_t, 4>());
    default:
      return body(bytes);
  }
}

// Whether two cells differ, without a branch for the common sizes.
template <class Bytes>
inline bool CellsDiffer(const uint8_t* a, const uint8_t* b, Bytes bytes) {
  if constexpr (std::is_same_v<Bytes, size_t>) {
    return std::memcmp(a, b, bytes) != 0;
  } else if constexpr (Bytes::value == 3) {
    return CellsDiffer(a, b, std::integral_constant<size_t, 2>()) | (a[2] != b[2]);
  } else {
    std::conditional_t<Bytes::value == 4, uint32_t,
                       std::conditional_t<Bytes::value == 2, uint16_t, uint8_t>>
        x, y;
    std::memcpy(&x, a, sizeof x);
    std::memcpy(&y, b, sizeof y);
    return x != y;
  }
}

}  // namespace hingerot
