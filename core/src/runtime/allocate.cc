#include "hingerot/core/allocate.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hingerot {

void PreferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (std::align(kHugePage, 3 * kHugePage, memory, bytes)) {
    madvise(memory, bytes - bytes % kHugePage, MADV_HUGEPAGE);  // A refusal costs only speed.
  }
#endif
}

std::shared_ptr<uint8_t[]> AllocateBytes(size_t bytes) {
  std::shared_ptr<uint8_t[]> memory(new uint8_t[bytes]);
  PreferHugePages(memory.get(), bytes);
  return memory;
}

}  // namespace hingerot
