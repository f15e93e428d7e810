#include "server/program/log_line.h"

#include <gtest/gtest.h>

namespace hingerot::server {
namespace {

TEST(LogLine, QuotingKeepsTextAndEscapesWhatCouldForgeALine) {
  EXPECT_EQ(Quote("30° \U0001F600"), "\"30° \U0001F600\"");
  EXPECT_EQ(Quote("a\"b\\c\r\n"), R"("a\"b\\c\u000d\n")");
  EXPECT_EQ(Quote(std::string_view("\0\x1b\x7f", 3)), R"("\u0000\u001b\u007f")");
  EXPECT_EQ(Quote("\xc2\x85\xe2\x80\xa8\xe2\x80\x8f"), R"("\u0085\u2028\u200f")");
  // An overlong newline, a surrogate, and a character cut short.
  EXPECT_EQ(Quote("\xc0\x8a"), R"("\ufffd\ufffd")");
  EXPECT_EQ(Quote("\xed\xa0\x80"), R"("\ufffd\ufffd\ufffd")");
  EXPECT_EQ(Quote("\xe2\"\xe2"), R"("\ufffd\"\ufffd")");
}

TEST(LogLine, AValueCannotAddAField) {
  const auto line = [](LogFormat format) {
    return LogLine(format, "call").Text("a", "x").Text("b", "x code=OK").Count("c", 7).str();
  };
  EXPECT_EQ(line(LogFormat::kText), R"(call a=x b="x code=OK" c=7)");
  EXPECT_EQ(line(LogFormat::kJson), R"("message":"call","a":"x","b":"x code=OK","c":7)");
}

}  // namespace
}  // namespace hingerot::server
