#include "tests/core/align/pictures.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <initializer_list>
#include <numbers>

namespace hingerot {
namespace {

using Kind = SampleFormat::Kind;
using std::numbers::pi;

// Requires: 0 <= value <= 1, and a float has 4 bytes.
void Append(std::vector<uint8_t>& bytes, double value, SampleFormat format) {
  auto bits = static_cast<uint64_t>(value * 0x1.fffffp63) >> (64 - 8 * format.bytes);
  if (format.kind == Kind::kSigned) bits ^= uint64_t{1} << (8 * format.bytes - 1);
  if (format.kind == Kind::kFloat) bits = std::bit_cast<uint32_t>(static_cast<float>(value - 0.3));
  for (int i = 0; i < format.bytes; ++i) bytes.push_back(bits >> 8 * i);
}

template <class T>
T Pick(std::mt19937& engine, std::initializer_list<T> choices) {
  return choices.begin()[engine() % choices.size()];
}

Scene ChooseAll(RandomSearch& search, double rotations) {
  std::mt19937& engine = search.engine;
  AlignOptions& options = search.options;
  const int span = Pick(engine, {360, 360, 360, 359, 200, 90, 60, 17});
  const int64_t start =
      Pick<int64_t>(engine, {0, 300, -450, static_cast<int64_t>(engine() % 7200)});
  options.from = Angle::FromDegrees(start, 10);
  const int heading = Pick(engine, {1, 1, -1});
  options.to = Angle::FromDegrees(start + int64_t{10} * heading * span, 10);
  options.score = kScores[engine() % 3];
  options.peaks = Pick(engine, {1, 1, 2, 8, kMaxPeaks});
  options.separation_degrees = Pick(engine, {5.0, 5.0, 0.0, 0.25, 40.0, 180.0});
  options.format = Pick<SampleFormat>(
      engine, {{}, {}, {}, {Kind::kSigned, 2}, {Kind::kUnsigned, 8}, {Kind::kFloat, 4}});
  const int radius = static_cast<int>(std::cbrt(rotations * 90 / span)) + 1;
  // Some answers lie at an end of the range, on a hinge, or in the gap about a quarter turn.
  const double inside = start / 10.0 + heading * span * (engine() % 1000 / 1000.0);
  const Scene scene = {.side = 2 * radius + Pick(engine, {0, 1}),
                       .channels = Pick(engine, {1, 1, 1, 3}),
                       .format = options.format,
                       .degrees = Pick(engine, {inside, inside, start / 10.0, 30.0, 90.0}),
                       .noise = Pick(engine, {0.0, 0.0, 0.1, 30.0}),
                       .levels = Pick(engine, {2, 5, 256, 1 << 30}),
                       .symmetry = Pick(engine, {1, 1, 2, 4})};
  // A mask that leaves a few pixels gives runs of many sectors.
  if (const unsigned one_in = Pick(engine, {1, 1, 1, 2, 400}); one_in > 1) {
    search.mask.resize(static_cast<size_t>(scene.side) * scene.side);
    for (uint8_t& byte : search.mask) byte = engine() % one_in == 0;
    options.mask = search.mask;
  }
  return scene;
}

}  // namespace

PicturePair::PicturePair(const Scene& scene, unsigned seed)
    : side(scene.side), pixel_bytes(scene.channels * scene.format.bytes) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> any(-1, 1);
  std::vector<std::complex<double>> waves;
  for (const double length : {0.05, 0.1, 0.3})
    waves.push_back(std::polar(length, pi * any(engine)));
  for (const int which : {0, 1}) {
    const std::complex<double> back = std::polar(1.0, -which * scene.degrees * pi / 180);
    for (int i = 0; i < side * side; ++i) {
      const int row = i / side;
      std::complex<double> z(i % side - (side - 1) / 2.0, (side - 1) / 2.0 - row);
      z *= back;
      if (scene.symmetry > 1 && std::norm(z) > 0) {
        z = std::pow(z, scene.symmetry) / std::pow(std::abs(z), scene.symmetry - 1);
      }
      for (int c = 0; c < scene.channels; ++c) {
        double value = 0.5 + which * scene.noise * any(engine);
        for (const auto wave : waves) value += std::sin((z * wave).real() + c + 1) / 6;
        const double level = std::round(std::clamp(value, 0.0, 1.0) * (scene.levels - 1));
        Append(bytes[which], level / (scene.levels - 1), scene.format);
      }
    }
  }
}

RandomSearch::RandomSearch(unsigned seed, double rotations)
    : engine(seed), pair(ChooseAll(*this, rotations), seed) {}

}  // namespace hingerot
