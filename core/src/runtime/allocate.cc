#include "hingerot/core/allocate.h"

#include "core/support/huge_pages.h"

namespace hingerot {

void PreferHugePages(void* memory, size_t bytes) { support::PreferHugePages(memory, bytes); }

std::shared_ptr<uint8_t[]> AllocateBytes(size_t bytes) {
  std::shared_ptr<uint8_t[]> memory(new uint8_t[bytes]);
  PreferHugePages(memory.get(), bytes);
  return memory;
}

}  // namespace hingerot
