#pragma once

#include <array>
#include <cstdio>
#include <string>

namespace hingerot::support {

// A size for people to read, such as "512 MiB" or "1.25 GiB".
inline std::string FormatBytes(double bytes) {
  static constexpr std::array kUnits = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), "%.4g %s", bytes, kUnits[unit]);
  return text.data();
}

}  // namespace hingerot::support
