// Any bytes after the .npy magic are refused, or give a picture that survives being saved again.
// Along other axes, every page can be read.
#include "tests/fuzz/rewrite.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  const std::string bytes = Cat("\x93NUMPY", hingerot::testing::AsText(data, size));
  Notes notes;
  InputFile file(bytes);
  auto reader = PageReader::Open(file, {.all_pages = true, .axes = {{-1, 1}}}, notes);
  for (uint64_t page = 0, total = 0; reader.ok() && page < reader->contents().pages; ++page) {
    const auto picture = reader->Read(page, notes);
    FUZZ_CHECK(picture.ok() && (total += picture->pixels.size()) < size);
  }
  const auto picture = DecodePicture(bytes, notes);
  if (!picture.ok()) {
    FUZZ_CHECK(picture.status().message().find('\n') == absl::string_view::npos);
    return 0;
  }
  FUZZ_CHECK(picture->pixels.size() == picture->info.bytes() && picture->pixels.size() < size);
  const auto again = Rewrite(*picture, "npy");
  FUZZ_CHECK(again.ok() && again->info == picture->info && again->pixels == picture->pixels);
  return 0;
}
