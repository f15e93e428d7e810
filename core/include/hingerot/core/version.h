#pragma once

#include <string_view>

namespace hingerot {

// The release of this library, such as "1.2.3".
std::string_view Version();

}  // namespace hingerot
