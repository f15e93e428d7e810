// The codec libraries have fuzzers of their own. This one is for our code around them: any file is
// refused in one line, or gives a picture that can be written.
#include "client/files/read.h"
#include "client/files/write.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/netpbm_leaks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  Notes notes;
  const auto picture = DecodePicture(hingerot::testing::AsText(data, size), notes, 1 << 16);
  if (picture.ok()) {
    FUZZ_CHECK(WritePicture("/dev/null", picture->info, picture->pixels, {.format = "tif"}).ok());
  } else {
    FUZZ_CHECK(picture.status().message().find('\n') == absl::string_view::npos);
  }
  return 0;
}
