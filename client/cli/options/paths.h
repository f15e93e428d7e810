// Paths as the command line gives them, where - is a standard stream.
#pragma once

#include <string>

namespace hingerot::cli {

// A path as messages name it.
std::string InputName(const std::string& path);

// One spelling for all the paths of a file, which need not exist yet.
std::string Resolve(const std::string& path);

}  // namespace hingerot::cli
