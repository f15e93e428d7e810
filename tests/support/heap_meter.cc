#include "tests/support/heap_meter.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<size_t> held = 0;
std::atomic<size_t> peak = 0;

void* TryTake(size_t bytes, std::align_val_t alignment = {}) noexcept {
  void* memory = nullptr;
  const size_t multiple = std::max(static_cast<size_t>(alignment), alignof(std::max_align_t));
  if (posix_memalign(&memory, multiple, std::max<size_t>(bytes, 1)) != 0) return nullptr;
  const size_t now = held += malloc_usable_size(memory);
  for (size_t seen = peak; seen < now && !peak.compare_exchange_weak(seen, now);) {
  }
  return memory;
}

void* Take(size_t bytes, std::align_val_t alignment = {}) {
  void* const memory = TryTake(bytes, alignment);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void Release(void* memory) noexcept {
  held -= malloc_usable_size(memory);
  std::free(memory);
}

}  // namespace

// A sanitizer has its own of every form, so none can be left to fall back on another.
void* operator new(size_t bytes) { return Take(bytes); }
void* operator new[](size_t bytes) { return Take(bytes); }
void* operator new(size_t bytes, std::align_val_t alignment) { return Take(bytes, alignment); }
void* operator new[](size_t bytes, std::align_val_t alignment) { return Take(bytes, alignment); }
void* operator new(size_t bytes, const std::nothrow_t&) noexcept { return TryTake(bytes); }
void* operator new[](size_t bytes, const std::nothrow_t&) noexcept { return TryTake(bytes); }
void operator delete(void* memory) noexcept { Release(memory); }
void operator delete[](void* memory) noexcept { Release(memory); }
void operator delete(void* memory, size_t) noexcept { Release(memory); }
void operator delete[](void* memory, size_t) noexcept { Release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { Release(memory); }
void operator delete[](void* memory, std::align_val_t) noexcept { Release(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { Release(memory); }
void operator delete[](void* memory, size_t, std::align_val_t) noexcept { Release(memory); }

namespace hingerot::testing {

HeapMeter::HeapMeter() : start_(held) { peak = start_; }

size_t HeapMeter::peak_bytes() const { return peak - start_; }

}  // namespace hingerot::testing
