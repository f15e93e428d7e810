// The two lattices, their points, and disks of them. x points right and y up.
#pragma once

#include <cmath>
#include <cstdint>

namespace hingerot {

// What the center of rotation is: the middle of a pixel, or a corner between four.
enum class Lattice : uint8_t { kPixel = 0, kCorner = 1 };

// Counted in half pixels from the center, every coordinate of a lattice point has this parity.
constexpr int32_t Parity(Lattice lattice) { return static_cast<int32_t>(lattice); }

// A lattice point in whole pixels. On the corner lattice each number stands for itself plus 1/2.
struct Point {
  int32_t x = 0;
  int32_t y = 0;
  friend bool operator==(Point, Point) = default;
};

// A position in half pixels from the center, where one formula serves both lattices.
struct HalfPoint {
  int32_t x = 0;
  int32_t y = 0;
  friend bool operator==(HalfPoint, HalfPoint) = default;
};

constexpr HalfPoint ToHalfPixels(Point z, Lattice lattice) {
  return {2 * z.x + Parity(lattice), 2 * z.y + Parity(lattice)};
}
constexpr Point ToPixels(HalfPoint z) { return {z.x >> 1, z.y >> 1}; }

// i·z: a counter-clockwise quarter turn.
constexpr HalfPoint QuarterTurn(HalfPoint z) { return {-z.y, z.x}; }

// |z|², in square half pixels.
constexpr int64_t Norm(HalfPoint z) { return int64_t{z.x} * z.x + int64_t{z.y} * z.y; }

// floor(√n) for 0 <= n < 2^62. The double is a guess within 1; the integer tests decide.
inline int64_t FloorSqrt(int64_t n) {
  auto root = static_cast<int64_t>(std::sqrt(static_cast<double>(n)));
  root -= root * root > n;
  root += (root + 1) * (root + 1) <= n;
  return root;
}

// The largest radius whose hinges can be ordered in 128-bit integers.
inline constexpr int32_t kMaxRadius = 65536;

// The points z of a lattice with |z| <= radius.
struct Disk {
  int32_t radius = 0;  // In pixels. Functions that take a disk require 0 <= radius <= kMaxRadius.
  Lattice lattice = Lattice::kPixel;

  // The largest Norm inside.
  constexpr int64_t MaxNorm() const { return 4 * int64_t{radius} * radius; }
  constexpr bool Contains(HalfPoint z) const { return Norm(z) <= MaxNorm(); }
  friend bool operator==(Disk, Disk) = default;
};

// The least whole radius, in pixels, that covers a point whose Norm is `norm`.
inline int32_t CoveringRadius(int64_t norm) {
  return norm == 0 ? 0 : static_cast<int32_t>(FloorSqrt(norm - 1) / 2 + 1);
}

}  // namespace hingerot
