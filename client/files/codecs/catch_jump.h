#pragma once

#include <csetjmp>

namespace hingerot::files {

// Runs `calls` into a C library that reports errors by longjmp, and returns false if it did. While
// it is inside the library, `calls` must have no local variable with a destructor.
template <typename Calls>
[[gnu::noinline]] bool CatchJump(std::jmp_buf& target, const Calls& calls) {
  if (setjmp(target) != 0) return false;
  [&]() __attribute__((noinline)) { calls(); }
  ();
  return true;
}

}  // namespace hingerot::files
