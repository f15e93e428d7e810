// Any bytes, as the file of `locate --map`.
#include <cstring>
#include <string>

#include "client/cli/terminal/escape.h"
#include "client/cli/text/map_text.h"
#include "core/support/utf8.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::cli;
  const absl::StatusOr<std::string> pairs = ParseMapText(hingerot::testing::AsText(data, size));
  if (!pairs.ok()) {
    const std::string message(pairs.status().message());
    FUZZ_CHECK(hingerot::support::IsUtf8(message) && Escape(message) == message);
    return 0;
  }
  // What was read can be printed and read again.
  FUZZ_CHECK(!pairs->empty() && pairs->size() % 16 == 0);
  std::string text;
  for (size_t i = 0; i < pairs->size(); i += sizeof(int32_t)) {
    int32_t number = 0;
    std::memcpy(&number, pairs->data() + i, sizeof number);
    text += std::to_string(number) + (i % 16 == 12 ? "\n" : " ");
  }
  FUZZ_CHECK(ParseMapText(text) == pairs);
  return 0;
}
