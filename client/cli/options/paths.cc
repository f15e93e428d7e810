#include "client/cli/options/paths.h"

#include <filesystem>

namespace hingerot::cli {

std::string InputName(const std::string& path) { return path == "-" ? "standard input" : path; }

std::string Resolve(const std::string& path) {
  namespace fs = std::filesystem;
  if (path == "-") return path;
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : resolved.string();
}

}  // namespace hingerot::cli
