// Memory for large pictures.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace hingerot {

// Asks for huge pages behind memory that has yet to be touched. Where the system offers them, a
// large buffer is quicker to fill, and to step through at random.
void PreferHugePages(void* memory, size_t bytes);

// Uninitialized bytes, with that preference.
std::shared_ptr<uint8_t[]> AllocateBytes(size_t bytes);

}  // namespace hingerot
