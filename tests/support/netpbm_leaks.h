// For test programs that read damaged PNM files under AddressSanitizer.
#pragma once

// libnetpbm leaves a few bytes of its own behind when it jumps out of a bad header.
extern "C" [[gnu::used]] inline const char* __lsan_default_suppressions() {
  return "leak:libnetpbm.so\n";
}

// Tests read standard error, where the list of suppressions used would go.
extern "C" [[gnu::used]] inline const char* __lsan_default_options() {
  return "print_suppressions=0";
}
