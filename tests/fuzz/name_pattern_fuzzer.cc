// A plain name stays as it is, and a numbered one gives each frame a short name of its own.
#include "client/files/os/name_pattern.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text = hingerot::testing::AsText(data, size);
  const auto pattern = hingerot::files::NamePattern::Parse(text);
  if (!pattern.ok()) return 0;
  FUZZ_CHECK(pattern->numbered() ? pattern->Name(1) != pattern->Name(10)
                                 : pattern->Name(1) == text);
  FUZZ_CHECK(pattern->Name(~uint64_t{0}).size() <= size + 20);
  return 0;
}
