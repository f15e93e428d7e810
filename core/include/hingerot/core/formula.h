// A frame as a few integers: which pixel of the image each cell shows. rotation.proto describes the
// same types for other languages. This header needs no library.
#pragma once

#include <cstdint>
#include <vector>

namespace hingerot {

// A cell's source comes from its column and row: each shear in order, and then the two forms. It
// may lie outside the image, where the border says what it shows.
struct Formula {
  static constexpr int kFractionBits = 32;

  // Line i slides by numerator·(2i − twice_center) / (2·denominator), rounded with ties away from
  // 0.
  struct Shear {
    bool vertical = false;  // Whether columns slide down, or else rows to the right.
    int32_t numerator = 0;
    int32_t denominator = 1;
    int32_t twice_center = 0;
  };

  // One coordinate, times 2^kFractionBits. Its floor counts.
  struct Form {
    int64_t constant = 0;
    int64_t per_column = 0;
    int64_t per_row = 0;

    constexpr int64_t At(int64_t cell_column, int64_t cell_row) const {
      return constant + per_column * cell_column + per_row * cell_row;
    }
  };

  std::vector<Shear> shears = {};
  Form column = {};
  Form row = {};
};

// A cell whose source is another than it had, or than a formula says.
struct Correction {
  int32_t column = 0;
  int32_t row = 0;
  int32_t source_column = 0;
  int32_t source_row = 0;
};

}  // namespace hingerot
