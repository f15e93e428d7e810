#include "hingerot/core/allocate.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hingerot {

std::shared_ptr<uint8_t[]> AllocateBytes(size_t bytes) {
  std::shared_ptr<uint8_t[]> memory(new uint8_t[bytes]);
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  void* first = memory.get();
  if (bytes >= 4 * kHugePage && std::align(kHugePage, kHugePage, first, bytes)) {
    madvise(first, bytes - bytes % kHugePage, MADV_HUGEPAGE);  // A refusal costs only speed.
  }
#endif
  return memory;
}

}  // namespace hingerot
