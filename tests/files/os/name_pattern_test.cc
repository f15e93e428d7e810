#include "client/files/os/name_pattern.h"

#include "tests/files/helpers.h"

namespace hingerot::files {
namespace {

TEST(NamePattern, KnowsOnlyNumbersAndPercentSigns) {
  const auto name = [](const char* text) { return NamePattern::Parse(text).value().Name(123); };
  EXPECT_EQ(name("%d.png"), "123.png");
  EXPECT_EQ(name("%n%s/%%d_%05d%"), "%n%s/%d_00123%");
  EXPECT_EQ(name("%02d"), "123");
  EXPECT_EQ(name("100%%.gif"), "100%%.gif");
  EXPECT_TRUE(FailsWith(NamePattern::Parse("%d%d").status(), "one frame number"));
  EXPECT_TRUE(FailsWith(NamePattern::Parse("%099999999999999999999999d").status(), "digits"));
}

}  // namespace
}  // namespace hingerot::files
