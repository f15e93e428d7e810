// Pairs of pictures for the tests of searches too large for a brute force.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "hingerot/core/align.h"

namespace hingerot {

inline constexpr Score kScores[] = {Score::kSquaredDifference, Score::kDifferingPixels,
                                    Score::kCorrelation};

// How a square picture is painted.
struct Scene {
  int side = 101;
  int channels = 1;
  SampleFormat format = {};
  double degrees = 0;  // That the second picture is turned by.
  double noise = 0;    // On the second picture, as a part of the whole range of levels.
  int levels = 256;    // Few of them give flat regions, and ties.
  int symmetry = 1;    // The scene repeats so many times in a turn.
};

// Smooth waves, sampled at both angles, so that the second picture is as if interpolated.
struct PicturePair {
  PicturePair(const Scene& scene, unsigned seed);

  ImageView fixed() const { return {side, side, pixel_bytes, bytes[0]}; }
  ImageView turned() const { return {side, side, pixel_bytes, bytes[1]}; }

  int side;
  int pixel_bytes;
  std::vector<uint8_t> bytes[2];
};

// A request that varies everything, on a disk of about so many rotations.
struct RandomSearch {
  RandomSearch(unsigned seed, double rotations);
  RandomSearch(const RandomSearch&) = delete;

  std::mt19937 engine;
  std::vector<uint8_t> mask;
  AlignOptions options;
  PicturePair pair;
};

}  // namespace hingerot
