// A histogram of hinges by angle, for a range whose extent is known only once it has been read.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "absl/status/status.h"

namespace hingerot::cli {

class HingeDensity {
 public:
  // Takes the angles of consecutive hinges, in either direction, each in [0, 360).
  void Add(double degrees);

  absl::Status WritePlot(const std::string& path, const std::string& subject) const;

 private:
  void DoubleWidth();

  // Bin i starts at i * width_ degrees. The width doubles whenever the bins grow too many, and so
  // comes to a quarter of a degree for a full turn.
  std::map<int64_t, uint64_t> bins_;
  double width_ = 0x1p-36;
  double turns_ = 0;  // Times that the range has passed 0, in degrees.
  double previous_ = 0;
  uint64_t count_ = 0;
};

}  // namespace hingerot::cli
