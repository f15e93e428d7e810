#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

namespace hingerot::files {

// 0xrrggbb for a common name in lower case, with its value in CSS.
constexpr std::optional<uint32_t> NamedColor(std::string_view name) {
  constexpr std::pair<std::string_view, uint32_t> kColors[] = {
      {"aqua", 0x00ffff},      {"beige", 0xf5f5dc},     {"black", 0x000000},
      {"blue", 0x0000ff},      {"brown", 0xa52a2a},     {"cyan", 0x00ffff},
      {"darkgray", 0xa9a9a9},  {"darkgrey", 0xa9a9a9},  {"fuchsia", 0xff00ff},
      {"gold", 0xffd700},      {"gray", 0x808080},      {"green", 0x008000},
      {"grey", 0x808080},      {"indigo", 0x4b0082},    {"ivory", 0xfffff0},
      {"lightgray", 0xd3d3d3}, {"lightgrey", 0xd3d3d3}, {"lime", 0x00ff00},
      {"magenta", 0xff00ff},   {"maroon", 0x800000},    {"navy", 0x000080},
      {"olive", 0x808000},     {"orange", 0xffa500},    {"pink", 0xffc0cb},
      {"purple", 0x800080},    {"red", 0xff0000},       {"silver", 0xc0c0c0},
      {"teal", 0x008080},      {"violet", 0xee82ee},    {"white", 0xffffff},
      {"yellow", 0xffff00}};
  for (const auto& [known, value] : kColors) {
    if (known == name) return value;
  }
  return std::nullopt;
}

}  // namespace hingerot::files
