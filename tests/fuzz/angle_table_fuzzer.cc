// Any bytes, as the file of `rotate --angle-table`.
#include <string>
#include <vector>

#include "client/cli/terminal/escape.h"
#include "client/cli/text/angle_table.h"
#include "core/support/utf8.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::cli;
  const std::vector<std::string> paths = {"in/a.png", "in/b.png", "in/sub/b.png", "in/1.tif"};
  const auto table = ParseAngleTable(hingerot::testing::AsText(data, size), paths);
  if (!table.ok()) {
    const std::string message(table.status().message());
    FUZZ_CHECK(Escape(message) == message);
    return 0;
  }
  FUZZ_CHECK(table->angles.size() == paths.size());
  for (const auto& angle : table->angles) {
    FUZZ_CHECK(!angle || (!angle->text.empty() && hingerot::support::IsUtf8(angle->text) &&
                          angle->line >= 1 && angle->line <= size));
  }
  return 0;
}
