// A saved state may hold any metadata. It must decode safely, and whatever a writer then accepts
// must make a file that can be read. The first byte picks the kind of picture and the format.
#include <string>

#include "client/files/codecs/formats.h"
#include "client/files/pixels/metadata.h"
#include "client/files/read.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  if (size == 0) return 0;
  const auto metadata = DecodeMetadata(hingerot::testing::AsText(data + 1, size - 1));
  if (!metadata.ok()) return 0;
  const auto again = DecodeMetadata(EncodeMetadata(*metadata));
  FUZZ_CHECK(again.ok() && *again == *metadata);

  constexpr std::array kTypes = {SampleType::kUint8, SampleType::kUint16, SampleType::kFloat32};
  constexpr std::array kExtensions = {"png", "tif", "jpg", "webp", "gif",
                                      "pbm", "pgm", "ppm", "pam",  "npy"};
  const PictureInfo info = {3, 2, data[0] % 5 + 1, kTypes[data[0] / 5 % 3], *metadata};
  const Format& format = *FindFormat(kExtensions[data[0] / 15 % kExtensions.size()]);
  const auto conversion = Conversion::For(info, format.abilities);
  if (!conversion.ok()) return 0;
  std::string pixels(info.bytes(), '\0');
  pixels[0] = static_cast<char>(data[size - 1]);
  std::string file;
  const absl::Status written = format.Encode(*conversion, pixels, {}, [&](std::string_view bytes) {
    file += bytes;
    return absl::OkStatus();
  });
  FUZZ_CHECK(written.ok() || (absl::IsInvalidArgument(written) && pixels[0] != 0));
  Notes notes;
  FUZZ_CHECK(!written.ok() || DecodePicture(file, notes).ok());
  return 0;
}
