// NumPy's .npy: a Python dictionary that describes the array, then its samples.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/files/codecs/decode.h"

namespace hingerot::files {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

struct NpyHeader {
  std::vector<uint64_t> shape;
  SampleType type = SampleType::kUint8;
  bool is_bool = false;
  bool big_endian = false;
  bool fortran_order = false;
  uint64_t bytes = 0;  // Of the header itself.
};

absl::StatusOr<NpyHeader> ReadNpyHeader(const Decoding& d);

// For samples like those of `info`. Its length does not depend on the first number of the shape.
std::string WriteNpyHeader(const PictureInfo& info, const std::vector<uint64_t>& shape);

}  // namespace hingerot::files
