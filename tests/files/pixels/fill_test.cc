#include "client/files/pixels/fill.h"

#include "tests/files/helpers.h"

namespace hingerot::files {
namespace {

Picture Photo(ColorModel model, int channels, Alpha alpha = Alpha::kNone,
              SampleType type = SampleType::kUint8) {
  Picture picture = Noise(2, 1, channels, type);
  picture.info.metadata.color_model = model;
  picture.info.metadata.alpha = alpha;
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

TEST(Fill, TakesNamesAndShortColors) {
  EXPECT_EQ(Fill("White", Noise(1, 1, 1)), "\xff");
  EXPECT_EQ(Fill("orange", Photo(ColorModel::kRgb, 3)), "\xff\xa5\0"s);
  EXPECT_EQ(Fill("#f80", Photo(ColorModel::kRgb, 3)), "\xff\x88\0"s);
  EXPECT_EQ(Fill("#1234", Photo(ColorModel::kRgb, 4, Alpha::kStraight)), "\x11\x22\x33\x44");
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

}  // namespace
}  // namespace hingerot::files
