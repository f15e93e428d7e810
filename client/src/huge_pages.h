#pragma once

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hingerot::client::internal {

// Filling a large new buffer is mostly page faults, unless the system backs it with huge pages.
inline void PreferHugePages([[maybe_unused]] void* buffer, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (std::align(kHugePage, 4 * kHugePage, buffer, bytes)) {
    madvise(buffer, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace hingerot::client::internal
