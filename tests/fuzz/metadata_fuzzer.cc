// A saved state may hold any metadata. It must decode safely, and whatever a writer then accepts
// must make a file that can be read. The first byte picks the kind of picture and the format.
#include <string>

#include "client/files/pixels/metadata.h"
#include "client/files/tags/tags.h"
#include "tests/fuzz/rewrite.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  if (size == 0) return 0;
  const auto metadata = DecodeMetadata(hingerot::testing::AsText(data + 1, size - 1));
  if (!metadata.ok()) return 0;
  const auto again = DecodeMetadata(EncodeMetadata(*metadata));
  FUZZ_CHECK(again.ok() && *again == *metadata);

  constexpr std::array kTypes = {SampleType::kUint8, SampleType::kUint16, SampleType::kFloat32};
  constexpr std::array kExtensions = {"png", "tif", "jpg", "webp", "gif", "pbm",
                                      "pgm", "ppm", "pam", "npy",  "bmp"};
  Picture picture = {{3, 2, data[0] % 5 + 1, kTypes[data[0] / 5 % 3], *metadata}, ""};
  picture.pixels.resize(picture.info.bytes());
  picture.pixels[0] = static_cast<char>(data[size - 1]);
  const auto canvas_for = [](int width, int height) { return std::pair(height, width); };
  Notes notes;
  FUZZ_CHECK(TurnTags({90, 1, 1, canvas_for}, picture.info, notes).ok());
  if (picture.info.metadata.array && picture.info.metadata.array->shape.size() > 3) return 0;
  const auto written = Rewrite(picture, kExtensions[data[0] / 15 % kExtensions.size()]);
  FUZZ_CHECK(written.ok() || absl::IsInvalidArgument(written.status()));
  return 0;
}
