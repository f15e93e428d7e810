// What needs no second codec to judge it. The Python tests beside this file do the rest.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <random>

#include "client/files/os/name_pattern.h"
#include "client/files/os/output_file.h"
#include "client/files/pixels/fill.h"
#include "client/files/pixels/metadata.h"
#include "client/files/read.h"
#include "client/files/sinks/frame_sink.h"
#include "client/files/write.h"
#include "tests/support/netpbm_leaks.h"

namespace hingerot::files {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

::testing::AssertionResult FailsWith(const absl::Status& status, const std::string& cause) {
  if (!status.ok() && status.ToString().find(cause) != std::string::npos)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << status;
}

Picture Noise(int width, int height, int channels, SampleType type = SampleType::kUint8) {
  Picture picture = {{width, height, channels, type, {}}, {}};
  std::mt19937 random(1);
  while (picture.pixels.size() < picture.info.bytes())
    picture.pixels += static_cast<char>(random());
  return picture;
}

Picture Photo(ColorModel model, int channels, Alpha alpha = Alpha::kNone,
              SampleType type = SampleType::kUint8) {
  Picture picture = Noise(2, 1, channels, type);
  picture.info.metadata.color_model = model;
  picture.info.metadata.alpha = alpha;
  return picture;
}

// One pixel for each of `used` entries, all of them red.
Picture Indexed(int entries, int used) {
  Picture picture = Noise(used, 1, 1);
  picture.info.metadata.color_model = ColorModel::kPalette;
  for (int i = 0; i < entries; ++i)
    picture.info.metadata.palette.push_back({static_cast<uint16_t>(257 * i), 0, 0, 65535});
  for (int i = 0; i < used; ++i) picture.pixels[i] = static_cast<char>(i);
  return picture;
}

// The pixel, or else the message.
std::string Fill(const std::string& text, Picture& picture) {
  Notes notes;
  const PictureInfo before = picture.info;
  const auto pixel = ParseFill(text, picture, notes);
  EXPECT_EQ(notes.empty(), picture.info == before) << text;
  EXPECT_TRUE(Validate(picture.info).ok());
  return pixel.ok() ? *pixel : std::string(pixel.status().message());
}

std::string Fill(const std::string& text, Picture&& picture) { return Fill(text, picture); }

TEST(Fill, NumbersAreSampleValues) {
  EXPECT_EQ(Fill(" +255 ", Noise(1, 1, 1)), "\xff");
  EXPECT_EQ(Fill("1, 2,3.0", Noise(1, 1, 3)), "\1\2\3");
  EXPECT_EQ(Fill("258", Noise(1, 1, 1, SampleType::kUint16)), "\2\1");
  EXPECT_EQ(Fill("\u2212128", Noise(1, 1, 1, SampleType::kInt8)), "\x80");
  EXPECT_EQ(Fill("18446744073709551614", Noise(1, 1, 1, SampleType::kUint64)),
            "\xfe" + std::string(7, '\xff'));
  EXPECT_EQ(Fill("NaN", Noise(1, 1, 1, SampleType::kFloat32)), "\0\0\xc0\x7f"s);
  EXPECT_EQ(Fill("-0,0.1,65504,6e-8,-inf", Noise(1, 1, 5, SampleType::kFloat16)),
            "\0\x80\x66\x2e\xff\x7b\1\0\0\xfc"s);
}

TEST(Fill, AlphaIsOpaqueUnlessGiven) {
  EXPECT_EQ(Fill("7", Photo(ColorModel::kRgb, 4, Alpha::kStraight)), "\7\7\7\xff");
  EXPECT_EQ(Fill("1,2,3", Photo(ColorModel::kRgb, 4, Alpha::kStraight)), "\1\2\3\xff");
  EXPECT_EQ(Fill("7", Noise(1, 1, 4)), "\7\7\7\7");
}

TEST(Fill, ColorsAreScaled) {
  EXPECT_EQ(Fill("#FF8001", Photo(ColorModel::kRgb, 3, Alpha::kNone, SampleType::kUint16)),
            "\xff\xff\x80\x80\1\1");
  EXPECT_EQ(Fill("#ffffff", Noise(1, 1, 1, SampleType::kFloat32)), "\0\0\x80\x3f"s);
  EXPECT_EQ(Fill("#ff0000", Photo(ColorModel::kCmyk, 4)), "\0\xff\xff\0"s);
  EXPECT_EQ(Fill("#ff000080", Photo(ColorModel::kRgb, 4, Alpha::kPremultiplied)), "\x80\0\0\x80"s);
}

TEST(Fill, RefusesWithTheCause) {
  Picture four_bits = Noise(1, 1, 1);
  four_bits.info.metadata.max_value = 15;
  Picture state = Noise(1, 1, 3);
  state.pixels.clear();
  const std::vector<std::tuple<std::string, Picture, std::string>> cases = {
      {"256", Noise(1, 1, 1), "0 to 255"},
      {"-1", Noise(1, 1, 1), "0 to 255"},
      {"nan", Noise(1, 1, 1), "whole numbers"},
      {"16", four_bits, "0 to 15"},
      {"-129", Noise(1, 1, 1, SampleType::kInt8), "-128 to 127"},
      {"1e39", Noise(1, 1, 1, SampleType::kFloat32), "too large"},
      {"1,2", Noise(1, 1, 3), "3 channels"},
      {"", Noise(1, 1, 1), "not a number"},
      {"#12345", Noise(1, 1, 3), "#rrggbb"},
      {"transparent", Noise(1, 1, 1, SampleType::kFloat64), "or nan"},
      {"transparent", state, "saved state"}};
  for (const auto& [text, picture, cause] : cases) {
    EXPECT_NE(Fill(text, Picture(picture)).find(cause), std::string::npos) << text;
  }
}

TEST(Fill, AddsWhatThePictureLacks) {
  Picture picture = Photo(ColorModel::kGray, 1);
  picture.pixels = "ab";
  EXPECT_EQ(Fill("transparent", picture), "\0\0"s);
  EXPECT_EQ(picture.pixels, "a\xff"s + "b\xff");
  EXPECT_EQ(Fill("#010203", picture), "\1\2\3\xff");
  EXPECT_EQ(picture.pixels, "aaa\xff"s + "bbb\xff");
}

TEST(Fill, UsesAColorKeyOnlyForTransparency) {
  Picture picture = Photo(ColorModel::kGray, 1);
  picture.pixels = "\1\2";
  picture.info.metadata.transparent_color = {2};
  EXPECT_EQ(Fill("transparent", picture), "\2");
  EXPECT_EQ(Fill("#020202", picture), "\2\xff");
  EXPECT_EQ(picture.pixels, "\1\xff\2\0"s);
}

TEST(Fill, FindsOrMakesAPaletteEntry) {
  Picture picture = Indexed(2, 2);
  picture.info.metadata.max_value = 1;
  EXPECT_EQ(Fill("#010000", picture), "\1");
  EXPECT_EQ(Fill("transparent", picture), "\2");
  EXPECT_EQ(picture.info.max_value(), 3);
  EXPECT_EQ(Fill("255", picture), "\xff");
  EXPECT_EQ(picture.pixels, "\0\1"s);
  EXPECT_EQ(Fill("0,9,0", Indexed(256, 200)), "\xff");
  EXPECT_EQ(Fill("0,9,0", Indexed(256, 256)), "\0\x09\0"s);
}

// Saved states hold such bytes, so they must never change.
TEST(Metadata, VersionOneIsFixed) {
  Metadata m;
  m.color_model = ColorModel::kRgb;
  m.alpha = Alpha::kStraight;
  m.max_value = 1023;
  m.is_bool = m.min_is_white = true;
  m.palette = {{1, 2, 3, 65535}};
  m.transparent_color = {258};
  m.icc_profile = "icc";
  m.gamma = 45455;
  m.chromaticities = {{1, 0, 0, 0, 0, 0, 0, 0}};
  m.srgb_intent = 3;
  m.resolution = {1, 2, ResolutionUnit::kInch};
  const std::string bytes = "HRMD\1"s + "\1\2\0\0\0\2\1"s + "\2\4\0\0\0\xff\3\0\0"s +
                            "\3\1\0\0\0\5"s + "\4\10\0\0\0\1\0\2\0\3\0\xff\xff"s +
                            "\5\2\0\0\0\2\1"s + "\6\3\0\0\0icc"s + "\7\4\0\0\0\x8f\xb1\0\0"s +
                            "\10\40\0\0\0\1"s + std::string(31, '\0') + "\11\1\0\0\0\3"s +
                            "\12\21\0\0\0\0\0\0\0\0\0\xf0\x3f\0\0\0\0\0\0\0\x40\1"s;
  EXPECT_EQ(EncodeMetadata(m), bytes);
  EXPECT_TRUE(DecodeMetadata(bytes).value() == m);
  EXPECT_TRUE(DecodeMetadata(bytes + "\x80\1\0\0\0?"s).value() == m);
  EXPECT_TRUE(FailsWith(DecodeMetadata(bytes + "\x7f\1\0\0\0?"s).status(), "damaged"));
  EXPECT_TRUE(FailsWith(DecodeMetadata(bytes.substr(0, bytes.size() - 1)).status(), "damaged"));
  EXPECT_TRUE(FailsWith(DecodeMetadata("HRMD\2").status(), "newer"));
  EXPECT_TRUE(DecodeMetadata("{\"another\": \"client\"}").value() == Metadata());
}

TEST(NamePattern, KnowsOnlyNumbersAndPercentSigns) {
  const auto name = [](const char* text) { return NamePattern::Parse(text).value().Name(123); };
  EXPECT_EQ(name("%d.png"), "123.png");
  EXPECT_EQ(name("%n%s/%%d_%05d%"), "%n%s/%d_00123%");
  EXPECT_EQ(name("%02d"), "123");
  EXPECT_EQ(name("100%%.gif"), "100%%.gif");
  EXPECT_TRUE(FailsWith(NamePattern::Parse("%d%d").status(), "one frame number"));
  EXPECT_TRUE(FailsWith(NamePattern::Parse("%099999999999999999999999d").status(), "digits"));
}

class Files : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    fs::current_path(folder_);
    std::signal(SIGPIPE, SIG_IGN);
  }

  void TearDown() override {
    fs::current_path(start_);
    fs::remove_all(folder_);
  }

  static std::string Encoded(const std::string& path, const Picture& picture, int threads = 1) {
    EXPECT_EQ(WritePicture(path, picture.info, picture.pixels, {"", 95, threads}),
              absl::OkStatus());
    return ReadBytes(path).value();
  }

 private:
  const fs::path start_ = fs::current_path();
  std::string folder_ = fs::temp_directory_path() / "hingerot-XXXXXX";
};

constexpr std::array kFormats = {"a.png", "a.jpg", "a.tif", "a.webp",
                                 "a.gif", "a.ppm", "a.pam", "a.npy"};

TEST_F(Files, EveryProperPrefixIsRefused) {
  for (const char* path : kFormats) {
    const std::string bytes = Encoded(path, Noise(9, 7, 3));
    Notes notes;
    EXPECT_EQ(DecodePicture(bytes, notes).status(), absl::OkStatus());
    for (size_t size = 0; size < bytes.size(); ++size) {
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
  EXPECT_TRUE(FailsWith(DecodePicture("P5 65535 65535 255\n", notes).status(), "512 MiB"));
  EXPECT_TRUE(FailsWith(ReadBytes("/dev/zero", 1 << 20).status(), "limit of 1 MiB"));
}

TEST_F(Files, UnreadableInputIsNamed) {
  Notes notes;
  EXPECT_TRUE(FailsWith(ReadPicture("a\nb", notes).status(), "'a\\nb': No such file"));
  EXPECT_TRUE(FailsWith(ReadPicture(".", notes).status(), "Is a directory"));
  EXPECT_TRUE(FailsWith(ReadPicture("/dev/null", notes).status(), "empty"));
  EXPECT_TRUE(FailsWith(DecodePicture("%PDF-1.4", notes).status(), "is a PDF"));
}

TEST_F(Files, PngDoesNotDependOnThreads) {
  const Picture picture = Noise(600, 600, 4);
  EXPECT_TRUE(Encoded("a.png", picture, 1) == Encoded("b.png", picture, 3));
}

TEST_F(Files, PixelsMustMatchTheirDescription) {
  const Picture picture = Indexed(2, 3);
  EXPECT_TRUE(
      FailsWith(WritePicture("new/a.png", picture.info, picture.pixels), "palette ends at 1"));
  EXPECT_TRUE(FailsWith(WritePicture("a.npy", picture.info, "12"), "3 bytes, not 2"));
  EXPECT_TRUE(fs::is_empty("."));
}

TEST_F(Files, AbandonedOutputLeavesNothing) {
  const Picture picture = Noise(200, 200, 3);
  for (const char* path : {"x/y/a.npy", "a.gif", "a.apng", "a.raw"}) {
    EXPECT_EQ(OpenFrameSink(path, picture.info).value()->Write(picture.pixels), absl::OkStatus());
    EXPECT_TRUE(fs::is_empty(".")) << path;
  }
}

TEST_F(Files, ReplacingKeepsLinksAndPermissions) {
  fs::create_directory("sub");
  fs::create_symlink("../real", "sub/link");
  ASSERT_EQ(WriteBytes("sub/link", "old"), absl::OkStatus());
  fs::permissions("real", fs::perms{0640});
  const auto file = OutputFile::Create("sub/link").value();
  ASSERT_EQ(file->Write(std::string(100000, 'n')), absl::OkStatus());
  EXPECT_EQ(ReadBytes("real").value(), "old");
  ASSERT_EQ(file->Commit(), absl::OkStatus());
  EXPECT_EQ(fs::file_size("real"), 100000);
  EXPECT_TRUE(fs::is_symlink("sub/link"));
  EXPECT_EQ(fs::status("real").permissions(), fs::perms{0640});
  EXPECT_TRUE(FailsWith(WriteBytes("sub", "x"), "Is a directory"));
  EXPECT_TRUE(FailsWith(WriteBytes("real/a", "x"), "Not a directory"));
}

TEST_F(Files, PipesAndDevicesAreWrittenInPlace) {
  ASSERT_EQ(mkfifo("pipe.npy", 0600), 0);
  const int reader = open("pipe.npy", O_RDONLY | O_NONBLOCK);
  const Picture picture = Noise(1, 1, 1);
  EXPECT_TRUE(
      FailsWith(OpenFrameSink("pipe.npy", picture.info).value()->Write("x"), "number of frames"));
  const auto sink = OpenFrameSink("pipe.npy", picture.info, {{}, 25, 1}).value();
  ASSERT_EQ(sink->Write("x"), absl::OkStatus());
  ASSERT_EQ(sink->Finish(), absl::OkStatus());
  std::string bytes(200, '\0');
  EXPECT_EQ(read(reader, bytes.data(), bytes.size()), 129);

  const auto file = OutputFile::Create("pipe.npy").value();
  close(reader);
  EXPECT_TRUE(IsClosedPipe(file->Write(std::string(100000, 'x'))));
  const absl::Status full = WriteBytes("/dev/full", "x");
  EXPECT_TRUE(FailsWith(full, "No space left"));
  EXPECT_FALSE(IsClosedPipe(full));
}

TEST_F(Files, RoomIsJudgedByHowFramesCompress) {
  Picture picture = Noise(1000, 1000, 1);
  const uint64_t frames = 4 * fs::space(".").available / picture.info.bytes();
  EXPECT_TRUE(FailsWith(CheckRoomForFrames("a/b.apng", picture.info, frames, picture.pixels),
                        "would take"));
  picture.pixels.assign(picture.info.bytes(), '\0');
  EXPECT_EQ(CheckRoomForFrames("a/b.apng", picture.info, frames, picture.pixels), absl::OkStatus());
  EXPECT_FALSE(CheckRoomForFrames("b.npy", picture.info, frames, picture.pixels).ok());
  EXPECT_FALSE(
      CheckRoomForFrames("%d.png", Noise(1, 1, 1).info, fs::space(".").available / 100).ok());
  EXPECT_EQ(CheckRoomForFrames("/dev/null", picture.info, ~uint64_t{0}), absl::OkStatus());
}

}  // namespace
}  // namespace hingerot::files
