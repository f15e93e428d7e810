// The two disks, cut out of their pictures and turned into whole numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "hingerot/core/align.h"

namespace hingerot::align {

// As a template argument: the number of channels is known only when the program runs.
inline constexpr int kAnyChannels = 0;

// The square of cells around a disk. No point of the disk leaves it at any angle.
class Square {
 public:
  explicit Square(Disk disk) : side_(2 * disk.radius + 1 - Parity(disk.lattice)) {}

  size_t cells() const { return static_cast<size_t>(side_ * side_); }
  ptrdiff_t CellAt(HalfPoint z) const { return (side_ * side_ - 1 + z.x - z.y * side_) >> 1; }
  // From a cell to the one so many half pixels right and up.
  ptrdiff_t Offset(int32_t right, int32_t up) const { return right / 2 - up / 2 * side_; }

 private:
  ptrdiff_t side_;
};

// The largest x of the disk's points in row `y`, or a negative number if it has none.
inline int32_t RowEnd(Disk disk, int32_t y) {
  const int64_t room = disk.MaxNorm() - int64_t{y} * y;
  const int32_t parity = Parity(disk.lattice);
  return room < 0 ? -1 : ((static_cast<int32_t>(FloorSqrt(room)) - parity) & ~1) + parity;
}

// The numbers of both pictures, cell by cell of the square.
template <class Number>
struct Planes {
  std::vector<Number> fixed;
  std::vector<Number> turned;
};

struct Patches {
  Disk disk;
  // To count differing pixels, a pixel's bytes fill one uint32_t or a few uint64_t. Otherwise a
  // number is a sample less the least one, in steps of 2^exponent, and uint16_t is used only
  // where sums of squares stay below 2^62.
  std::variant<Planes<uint16_t>, Planes<uint32_t>, Planes<uint64_t>> planes = {};
  int32_t channels = 1;  // Numbers in a pixel.
  int exponent = 0;
  std::vector<uint8_t> mask = {};  // 1 for each cell that counts and 0 for the rest, or empty.
  int64_t pixels = 0;              // Cells that count.
  bool featureless = false;        // If so, there are no planes.
};

// A bound on the memory of the patches.
uint64_t PatchBytes(Disk disk, int32_t pixel_bytes, const AlignOptions& options);

// Fails if it is cancelled, or meets a float that is not finite.
absl::StatusOr<Patches> CutPatches(const ImageView& fixed, const ImageView& turned,
                                   const AlignOptions& options, const AlignPlan& plan,
                                   const Resources& resources);

}  // namespace hingerot::align
