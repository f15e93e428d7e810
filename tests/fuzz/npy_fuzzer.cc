// Any bytes after the .npy magic are refused, or give a picture that survives being saved again.
#include <string>

#include "client/files/codecs/encode.h"
#include "client/files/read.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  Notes notes;
  const auto picture =
      DecodePicture(Cat("\x93NUMPY", hingerot::testing::AsText(data, size)), notes);
  if (!picture.ok()) {
    FUZZ_CHECK(picture.status().message().find('\n') == absl::string_view::npos);
    return 0;
  }
  FUZZ_CHECK(picture->pixels.size() == picture->info.bytes() && picture->pixels.size() < size);
  const auto again = DecodePicture(NpyHeader(picture->info, std::nullopt) + picture->pixels, notes);
  FUZZ_CHECK(again.ok() && again->info == picture->info && again->pixels == picture->pixels);
  return 0;
}
