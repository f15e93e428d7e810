// What `filled` shows where a cell's source lies outside the image.
#pragma once

#include <cstdint>

namespace hingerot {

// Each is what numpy.pad does under that name, at any distance. Beside the row a b c:
enum class Border : uint8_t {
  kConstant,   // the fill
  kEdge,       // a a a | a b c | c c c
  kReflect,    // b c b | a b c | b a b
  kSymmetric,  // c b a | a b c | c b a
  kWrap,       // a b c | a b c | a b c
};

// The column or row, among `count`, that stands in for `index`. -1 means the fill.
constexpr int32_t Fold(Border border, int32_t index, int32_t count) {
  if (index >= 0 && index < count) return index;
  const auto within = [index](int32_t period) { return (index % period + period) % period; };
  switch (border) {
    case Border::kConstant:
      break;
    case Border::kEdge:
      return index < 0 ? 0 : count - 1;
    case Border::kReflect: {
      const int32_t i = count == 1 ? 0 : within(2 * count - 2);
      return i < count ? i : 2 * count - 2 - i;
    }
    case Border::kSymmetric: {
      const int32_t i = within(2 * count);
      return i < count ? i : 2 * count - 1 - i;
    }
    case Border::kWrap:
      return within(count);
  }
  return -1;
}

}  // namespace hingerot
