// A slow, direct reading of the definitions. It shares no code with the engine, and includes none
// of its headers: angles go in as text.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace hingerot::model {

// A position in half pixels from the center: x right, y up.
using Xy = std::array<int, 2>;

// A rectangle of cells, by the middle of its top left one.
struct Cells {
  Xy top_left;
  int width;
  int height;
  friend bool operator==(const Cells&, const Cells&) = default;
};

// Rotation by an angle, with 512-bit trigonometry. A coordinate within 2^-400 of a boundary counts
// as on it, and the sides of a hinge lie 2^-300 radians away.
class Turn {
 public:
  // Degrees as a decimal or fraction, pyth:a,b,c[+degrees], hinge:p,q,k[+-] or corner:p,q,k[+-].
  explicit Turn(const std::string& angle);

  Xy Map(Xy z) const;         // [z·e^(iα)]
  Xy InverseMap(Xy w) const;  // [w·e^(−iα)]
  Xy ShearMap(Xy z) const;    // B(α)(z)

  // Every cell whose middle lies in the bounding box of the turned outline of `source`.
  Cells Fit(Cells source) const;
  // The least cells, symmetric about the center, that hold every pixel after the shears. At a
  // multiple of 90° they need not be symmetric.
  Cells ShearFit(Cells source) const;

  // Pictures of `image`, whose pixels are as long as `fill`. Layers returns both layers. `border`
  // is a mode of numpy.pad: constant, edge, reflect, symmetric or wrap.
  std::vector<uint8_t> Filled(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                              const std::vector<uint8_t>& fill,
                              const std::string& border = "constant") const;
  std::vector<uint8_t> Sheared(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                               const std::vector<uint8_t>& fill) const;
  std::vector<uint8_t> Layers(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                              const std::vector<uint8_t>& fill) const;

 private:
  struct Numbers;
  std::shared_ptr<const Numbers> numbers_;
};

// The first `count` hinges after `angle`, found by trying every point of the disk: their primary
// triples p, q, k. Requires: they lie within 1/radius radians of it.
std::vector<std::array<int, 3>> ScanForHinges(int radius, bool corner, const std::string& angle,
                                              int count);

}  // namespace hingerot::model
