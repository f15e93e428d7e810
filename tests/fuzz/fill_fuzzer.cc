// Any text is refused and changes nothing, or gives one pixel of a picture that is still valid.
// The first byte picks the kind of picture.
#include "client/files/pixels/fill.h"
#include "tests/fuzz/fuzz.h"

namespace hingerot::files {
namespace {

Picture MakePicture(uint8_t kind) {
  Picture picture = {{2, 1, kind % 5 + 1, static_cast<SampleType>(kind / 5 % 11 + 1), {}}, {}};
  Metadata& m = picture.info.metadata;
  m.color_model = static_cast<ColorModel>(kind / 55);
  if (kind >= 55 && picture.info.channels > picture.info.color_channels())
    m.alpha = Alpha::kStraight;
  if (m.color_model == ColorModel::kPalette) m.palette = {{0, 0, 0, 65535}, {257, 0, 0, 65535}};
  if (kind % 55 == 0) m.max_value = 1;
  if (kind == 55) m.transparent_color = {1};
  picture.pixels.resize(picture.info.bytes());
  return picture;
}

}  // namespace
}  // namespace hingerot::files

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::files;
  if (size == 0) return 0;
  Picture picture = MakePicture(data[0]);
  const PictureInfo before = picture.info;
  Notes notes;
  const auto pixel = ParseFill(hingerot::testing::AsText(data + 1, size - 1), picture, notes);
  FUZZ_CHECK(picture.pixels.size() == picture.info.bytes());
  FUZZ_CHECK(picture.info == before || (pixel.ok() && !notes.empty()));
  if (!pixel.ok()) {
    FUZZ_CHECK(pixel.status().message().find('\n') == absl::string_view::npos);
    return 0;
  }
  FUZZ_CHECK(Validate(picture.info).ok() && pixel->size() == picture.info.pixel_bytes());
  const auto& palette = picture.info.metadata.palette;
  FUZZ_CHECK(palette.empty() || static_cast<uint8_t>(pixel->front()) < palette.size());
  return 0;
}
