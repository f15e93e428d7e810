// Memory for large pictures.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace hingerot {

// Uninitialized bytes, on huge pages where the system offers them. That makes a large buffer
// quicker to touch for the first time, and to step through at random.
std::shared_ptr<uint8_t[]> AllocateBytes(size_t bytes);

}  // namespace hingerot
