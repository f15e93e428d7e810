// Where tests find their data. CTest sets the variables; the defaults suit a test program run by
// hand from the top of the checkout.
#pragma once

#include <cstdlib>
#include <string>

namespace hingerot::testing {

inline std::string FromEnvironment(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : fallback;
}

inline std::string SourceDir() { return FromEnvironment("HINGEROT_SOURCE_DIR", "."); }
inline std::string BuildDir() { return FromEnvironment("HINGEROT_BUILD_DIR", "build"); }

// Holds the public images, and may be absent.
inline std::string SharedDir() { return FromEnvironment("HINGEROT_SHARED_DIR", "../shared"); }

}  // namespace hingerot::testing
