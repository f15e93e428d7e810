#include "hingerot/core/angle.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/core/helpers.h"

namespace hingerot {
namespace {

TEST(Angle, ReadsADoubleAsItsShortestDecimal) {
  EXPECT_EQ(Angle::FromDouble(0.1)->Times(10), A("1"));
  EXPECT_EQ(*Angle::FromDouble(-5e-324), A("-5e-324"));
  EXPECT_EQ(*Angle::FromDouble(1e23), A("1e23"));
  EXPECT_FALSE(Angle::FromDouble(NAN).ok());
}

TEST(Angle, AddsExactlyWhereThereIsAnExactForm) {
  const auto sum = [](const char* a, const char* b) {
    const std::optional<Angle> angle = A(a).Plus(A(b));
    return angle ? angle->Normalized().ToString() : "none";
  };
  EXPECT_EQ(sum("350", "360/7"), "290/7");
  EXPECT_EQ(sum("pyth:3,4,5", "pyth:3,4,5"), "pyth:-7,24,25");
  EXPECT_EQ(sum("pyth:3,4,5+10", "pyth:4,3,5"), "100");
  EXPECT_EQ(sum("hinge:9,-4,7+", "-90"), "hinge:4,9,7+");
  EXPECT_EQ(sum("hinge:9,-4,7+", "hinge:-9,-4,-8-"), "0");
  EXPECT_EQ(sum("hinge:0,1,-1", "corner:0,0,0"), "75");
  EXPECT_EQ(sum("pyth:3,4,5", "hinge:1,0,0"), "hinge:3,-4,2");
  EXPECT_EQ(sum("hinge:3,-4,2", "1"), "pyth:3,4,5+61");
  EXPECT_EQ(sum("hinge:9,-4,7", "1"), "none");
  EXPECT_EQ(A("pyth:3,4,5").Times(-3).ToString(), "pyth:-117,-44,125");
}

TEST(Angle, AddsInAnyOrderToAHingeThatIsDegreesPlusAPythagoreanAngle) {
  for (const char* hinge : {"hinge:0,1,-1", "hinge:1,0,0", "hinge:0,1,0", "corner:0,0,0"}) {
    for (int times = -5; times <= 5; ++times) {
      const Angle turn = A("pyth:3,4,5").Times(times);
      const std::optional<Angle> sum = A(hinge).Plus(turn)->Plus(A("10"));
      ASSERT_TRUE(sum) << hinge << " " << times;
      EXPECT_EQ(*sum, *A(hinge).Plus(A("10"))->Plus(turn)) << hinge << " " << times;
    }
  }
}

TEST(Angle, ComparesExactlyAcrossForms) {
  EXPECT_EQ(A("30"), A("hinge:0,1,-1"));
  EXPECT_EQ(A("45"), A("corner:0,0,0"));
  EXPECT_EQ(A("pyth:3,4,5+60"), A("hinge:3,-4,2"));
  const char* const rising[] = {"-1e-900",
                                "0",
                                "29.99999999999999999999999999999999",
                                "hinge:0,1,-1-",
                                "30",
                                "hinge:0,1,-1+",
                                "30.00000000000000000000000000000001",
                                "36.8698976458440212968556",
                                "pyth:4,3,5",
                                "36.8698976458440212968557",
                                "90",
                                "pyth:4,3,5+53.14",
                                "hinge:0,1,0",
                                "360",
                                "1e900"};
  for (size_t i = 0; i < std::size(rising); ++i) {
    for (size_t j = 0; j < std::size(rising); ++j) {
      EXPECT_EQ(A(rising[i]) <=> A(rising[j]), i <=> j) << rising[i] << " " << rising[j];
    }
  }
}

}  // namespace
}  // namespace hingerot
