// Angle::Parse and Angle::ToString.
#include <gtest/gtest.h>

#include "hingerot/core/angle.h"
#include "tests/core/helpers.h"

namespace hingerot {
namespace {

TEST(AngleText, IsReadAsMeant) {
  const std::pair<const char*, const char*> cases[] = {{"30", "30"},
                                                       {" 30 ° ", "30"},
                                                       {"+30", "30"},
                                                       {"30deg", "30"},
                                                       {"30 Degrees\r\n", "30"},
                                                       {"\u221222.5", "-22.5"},
                                                       {"22,5", "22.5"},
                                                       {"0,125", "0.125"},
                                                       {"030", "30"},
                                                       {".5", "0.5"},
                                                       {"1e-3", "0.001"},
                                                       {"1E+2", "100"},
                                                       {"-0", "0"},
                                                       {"720/14", "360/7"},
                                                       {"30\u00a0\u00ba", "30"},
                                                       {"pyth:6,8,10", "pyth:3,4,5"},
                                                       {"pyth:0,-1,1", "270"},
                                                       {"pyth: -3, 4, 5", "pyth:-3,4,5"},
                                                       {"pyth:3,4,5-10", "pyth:4,-3,5+80"},
                                                       {"hinge:9,-4,7", "hinge:9,-4,7"},
                                                       {"HINGE:3,0,1+", "hinge:1,0,0+"},
                                                       {"corner:1,3,1\u2212", "corner:1,3,1-"}};
  for (const auto& [text, meaning] : cases) {
    const absl::StatusOr<Angle> angle = Angle::Parse(text);
    ASSERT_TRUE(angle.ok()) << angle.status();
    EXPECT_EQ(angle->ToString(), meaning);
    EXPECT_EQ(A(meaning).Normalized(), angle->Normalized());
  }
  EXPECT_NEAR(A("hinge:9,-4,7").Degrees(), 64.365, 1e-3);
  EXPECT_NEAR(A("corner:1,3,1").Degrees(), 7.973, 1e-3);
}

TEST(AngleText, IsRefusedWithTheCause) {
  const std::pair<std::string, const char*> cases[] = {{"", "empty"},
                                                       {"abc", "write degrees"},
                                                       {"nan", "write degrees"},
                                                       {"--3", "write degrees"},
                                                       {"3 0", "stray"},
                                                       {"30\n40", "stray"},
                                                       {"0x10", "stray"},
                                                       {"1,000", "ambiguous"},
                                                       {"0.5rad", "28.6"},
                                                       {"1/0", "zero"},
                                                       {"1e", "exponent"},
                                                       {"1e1001", "limit"},
                                                       {"1e-99999999999999999999", "limit"},
                                                       {"pyth:3,4,6", "c*c"},
                                                       {"pyth:0,0,0", "c > 0"},
                                                       {"pyth:3,4", "three"},
                                                       {"hinge:1,1,5", "no hinge"},
                                                       {"hinge:70000,0,0", "65536"},
                                                       {"hinge:99999999999999999999,0,0", "65536"},
                                                       {"hinge:9,-4,7+-", "stray"},
                                                       {std::string(1001, '1'), "1000 characters"}};
  for (const auto& [text, cause] : cases) {
    const std::string message(Angle::Parse(text).status().message());
    EXPECT_NE(message.find(cause), std::string::npos) << text << ": " << message;
    EXPECT_EQ(message.find('\n'), std::string::npos);
  }
}

}  // namespace
}  // namespace hingerot
