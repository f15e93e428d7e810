// Measures how much memory a piece of code holds at once. Linking hingerot_heap_meter replaces the
// program's operator new, so it sees every thread, but not what GMP and MPFR take with malloc.
#pragma once

#include <cstddef>

namespace hingerot::testing {

// Use one at a time.
class HeapMeter {
 public:
  HeapMeter();

  // The most bytes held at any moment since this was made, beyond those held then.
  size_t peak_bytes() const;

 private:
  size_t start_;
};

}  // namespace hingerot::testing
