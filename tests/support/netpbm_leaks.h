// For test programs that read damaged PNM files under AddressSanitizer.
#pragma once

// libnetpbm leaves a few bytes of its own behind when it jumps out of a bad header.
extern "C" [[gnu::used]] inline const char* __lsan_default_suppressions() {
  return "leak:libnetpbm.so\n";
}
