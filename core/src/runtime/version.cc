#include "hingerot/core/version.h"

namespace hingerot {

std::string_view Version() { return HINGEROT_VERSION; }

}  // namespace hingerot
