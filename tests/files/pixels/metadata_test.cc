#include "client/files/pixels/metadata.h"

#include "tests/files/helpers.h"

namespace hingerot::files {
namespace {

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
  EXPECT_TRUE(DecodeMetadata(bytes + "\xf0\1\0\0\0?"s).value() == m);
  EXPECT_TRUE(FailsWith(DecodeMetadata(bytes + "\x7f\1\0\0\0?"s).status(), "damaged"));
  EXPECT_TRUE(FailsWith(DecodeMetadata(bytes.substr(0, bytes.size() - 1)).status(), "damaged"));
  EXPECT_TRUE(FailsWith(DecodeMetadata("HRMD\2").status(), "newer"));
  EXPECT_TRUE(DecodeMetadata("{\"another\": \"client\"}").value() == Metadata());
}

TEST(Metadata, OptionalRecordsAreFixed) {
  Metadata m;
  m.tags = {"e", "x", "i", "p", {"c"}, {"tEXt"}, "t"};
  m.no_data = "0";
  m.storage = {4, 1, 2};
  m.array = {{2, 3}, 1, 0};
  m.origin = {2, 3, 1, 0, 2};
  const std::string bytes =
      "HRMD\1\200\1\0\0\0e\201\1\0\0\0x\202\1\0\0\0i\203\1\0\0\0p\204\5\0\0\0\1\0\0\0c"s +
      "\205\10\0\0\0\4\0\0\0tEXt\206\1\0\0\0t\207\1\0\0\0000\210\6\0\0\0\4\0\1\0\2\0"s +
      "\211\22\0\0\0\1\0\2\0\0\0\0\0\0\0\3\0\0\0\0\0\0\0"s +
      "\212\34\0\0\0\2\0\0\0\3\0\0\0\1\0\0\0"s + std::string(15, '\0') + "\x40";
  EXPECT_EQ(EncodeMetadata(m), bytes);
  EXPECT_TRUE(DecodeMetadata(bytes).value() == m);
}

}  // namespace
}  // namespace hingerot::files
