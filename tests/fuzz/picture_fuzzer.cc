// The codec libraries have fuzzers of their own. This one is for our code around them, which reads
// pages, frames and tags: any file is refused in one line, or gives pages that can be turned and
// saved.
#include "client/files/tags/tags.h"
#include "tests/fuzz/rewrite.h"
#include "tests/support/netpbm_leaks.h"

namespace hingerot::files {
namespace {

absl::Status TurnPages(std::string_view bytes, bool all_pages) {
  constexpr uint64_t kMostPages = 8;
  InputFile file(bytes);
  Notes notes;
  HINGEROT_ASSIGN_OR_RETURN(PageReader reader, PageReader::Open(file, {1 << 16, all_pages}, notes));
  for (uint64_t page = 0; page < std::min(reader.contents().pages, kMostPages); ++page) {
    HINGEROT_ASSIGN_OR_RETURN(Picture picture, reader.Read(page, notes));
    PictureInfo& info = picture.info;
    FUZZ_CHECK(picture.pixels.size() == info.bytes());
    info.metadata.origin = {info.width, info.height, info.channels};
    const auto canvas_for = [](int width, int height) { return std::pair(height, width); };
    FUZZ_CHECK(TurnTags({30, 1, 1, canvas_for}, info, notes).ok());
    FUZZ_CHECK(WritePicture("/dev/null", info, picture.pixels, {.format = "tif"}).ok());
    const auto again = Rewrite(picture, std::string(reader.format().extensions[0]));
    FUZZ_CHECK(!again.ok() || again->info.pixel_count() == info.pixel_count());
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace hingerot::files

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const bool all_pages : {false, true}) {
    const absl::Status status =
        hingerot::files::TurnPages(hingerot::testing::AsText(data, size), all_pages);
    FUZZ_CHECK(status.message().find('\n') == absl::string_view::npos);
  }
  return 0;
}
