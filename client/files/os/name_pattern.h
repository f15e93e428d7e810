// Names for numbered files, such as frame_%04d.png. The text never reaches printf.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace hingerot::files {

class NamePattern {
 public:
  // %d is the number, %04d or %4d pads it with zeros, and %% is a percent sign. Any other percent
  // sign stands for itself. A text with no number is a plain name, and all of it stands for itself.
  static absl::StatusOr<NamePattern> Parse(std::string_view text);

  bool numbered() const { return numbered_; }
  std::string Name(uint64_t number) const;

 private:
  std::string before_;
  std::string after_;
  size_t digits_ = 0;
  bool numbered_ = false;
};

}  // namespace hingerot::files
