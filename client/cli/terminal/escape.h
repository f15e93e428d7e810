// Users' text, made safe to show.
#pragma once

#include <string>
#include <string_view>

namespace hingerot::cli {

// Writes as escapes whatever could break a line or steer a terminal, and bytes that are not UTF-8.
std::string Escape(std::string_view text);

// In quotes for a message, and shortened if long.
std::string Quote(std::string_view text);

}  // namespace hingerot::cli
