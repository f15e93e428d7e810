// Values in XML, edited as text so that all else keeps its bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hingerot::files {

// Of the first attribute, or element with nothing but text, that has this name.
std::optional<std::string_view> FindValue(std::string_view xml, std::string_view name);

// Changes that value, if there is one.
void SetValue(std::string& xml, std::string_view name, std::string_view value);

// Removes the first such element. Returns whether there was one.
bool RemoveElement(std::string& xml, std::string_view name);

}  // namespace hingerot::files
