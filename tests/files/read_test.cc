#include "client/files/read.h"

#include "client/files/write.h"
#include "tests/files/helpers.h"
#include "tests/support/netpbm_leaks.h"

namespace hingerot::files {
namespace {

std::string Encoded(const std::string& path, const Picture& picture) {
  EXPECT_EQ(WritePicture(path, picture.info, picture.pixels), absl::OkStatus());
  return ReadBytes(path).value();
}

constexpr std::array kFormats = {"a.png", "a.jpg", "a.tif", "a.webp", "a.gif",
                                 "a.ppm", "a.pam", "a.npy", "a.bmp"};

TEST_F(Files, EveryProperPrefixIsRefused) {
  for (const char* path : kFormats) {
    const std::string bytes = Encoded(path, Noise(9, 7, 3));
    Notes notes;
    EXPECT_EQ(DecodePicture(bytes, notes).status(), absl::OkStatus());
    const size_t trailer = path == "a.gif"s ? 1 : 0;  // Other readers do without it too.
    for (size_t size = 0; size < bytes.size() - trailer; ++size) {
      ASSERT_FALSE(DecodePicture(bytes.substr(0, size), notes).ok()) << path << " " << size;
    }
  }
}

TEST_F(Files, DamagedFilesGiveAPictureOrOneLine) {
  std::mt19937 random(2);
  for (const char* path : kFormats) {
    const std::string whole = Encoded(path, Noise(9, 7, 3));
    for (int trial = 0; trial < 500; ++trial) {
      std::string bytes = whole;
      bytes[random() % bytes.size()] = static_cast<char>(random());
      Notes notes;
      const auto picture = DecodePicture(bytes, notes, 1 << 20);
      ASSERT_TRUE(picture.ok() ? picture->pixels.size() == picture->info.bytes()
                               : picture.status().ToString().find('\n') == std::string::npos);
    }
  }
}

TEST_F(Files, TheByteLimitHoldsInEveryFormat) {
  Notes notes;
  for (const char* path : kFormats) {
    EXPECT_TRUE(FailsWith(DecodePicture(Encoded(path, Noise(9, 7, 3)), notes, 62).status(),
                          "limit is 62 bytes"));
  }
  EXPECT_TRUE(FailsWith(DecodePicture("P5 65535 65535 255\n", notes).status(), "limit is"));
  EXPECT_TRUE(FailsWith(ReadBytes("/dev/zero", 1 << 20).status(), "limit of 1 MiB"));
}

TEST_F(Files, UnreadableInputIsNamed) {
  Notes notes;
  EXPECT_TRUE(FailsWith(ReadPicture("a\nb", notes).status(), "'a\\nb': No such file"));
  EXPECT_TRUE(FailsWith(ReadPicture(".", notes).status(), "Is a directory"));
  EXPECT_TRUE(FailsWith(ReadPicture("/dev/null", notes).status(), "empty"));
  EXPECT_TRUE(FailsWith(DecodePicture("%PDF-1.4", notes).status(), "is a PDF"));
}

}  // namespace
}  // namespace hingerot::files
