#pragma once

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hingerot::support {

// Filling a large new buffer is mostly page faults, unless the system backs it with huge pages.
inline void PreferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (std::align(kHugePage, 3 * kHugePage, memory, bytes)) {
    madvise(memory, bytes - bytes % kHugePage, MADV_HUGEPAGE);  // A refusal costs only speed.
  }
#endif
}

}  // namespace hingerot::support
