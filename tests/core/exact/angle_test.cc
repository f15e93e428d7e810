// Exact angles: their text, sums and order, and the rotation predicate.
#include "hingerot/core/angle.h"

#include <gtest/gtest.h>

#include <cmath>

#include "hingerot/core/locate.h"
#include "hingerot/core/rotation.h"
#include "tests/core/helpers.h"
#include "tests/support/model.h"
#include "tests/support/vectors.h"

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

TEST(AddThroughPhi, StaysWithinItsBound) {
  Chooser choose(5);
  int inexact = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const Disk disk{choose.Between(1, trial % 3 == 0 ? 300 : 6), kLattices[trial % 2]};
    const Angle a = choose.NearHinge(disk), b = choose.Any(disk);
    const BoundedAngle sum = AddThroughPhi(disk, {a}, b);
    EXPECT_LE(std::abs(sum.angle.Degrees() - a.Degrees() - b.Degrees()),
              sum.error_bound_degrees + 1e-12);
    EXPECT_LT(sum.error_bound_degrees, 120.0 / disk.radius);
    EXPECT_EQ(sum.error_bound_degrees == 0, a.Plus(b).has_value());
    inexact += sum.error_bound_degrees > 0;
  }
  EXPECT_GT(inexact, 100);
}

TEST(AddThroughPhi, ShortensAnAngleThatOutgrowsTheLimit) {
  const Angle step = A("pyth:3,4,5").Times(40000);
  const BoundedAngle sum = AddThroughPhi({100}, {step}, step);
  EXPECT_LE(sum.angle.ToString().size(), kMaxAccumulatedAngleCharacters);
  EXPECT_GT(sum.error_bound_degrees, 0);
  EXPECT_LE(DistanceBound(sum.angle, step.Times(2)), sum.error_bound_degrees);
}

TEST(Rotation, MatchesTheMapVectors) {
  for (auto& line : testing::VectorLines("maps_3.txt")) {
    std::string degrees;
    Point z, w;
    line >> degrees >> z.x >> z.y >> w.x >> w.y;
    EXPECT_EQ(ToPixels(Rotation(A(degrees)).Map(ToHalfPixels(z, Lattice::kPixel))), w)
        << line.str();
  }
}

TEST(Rotation, MatchesTheModelWhereItsFilterCannotTell) {
  Chooser choose(6);
  for (int trial = 0; trial < 600; ++trial) {
    const Disk disk{trial % 3 == 0 ? kMaxRadius : 20, kLattices[trial % 2]};
    const Angle near = choose.NearHinge(disk);
    const HalfPoint critical = near.hinge()->source();
    for (const Angle& angle :
         {near, choose.Any(disk), A("30." + std::string(trial % 70, '0') + "1")}) {
      const Rotation rotation(angle);
      const model::Turn turn(angle.ToString());
      for (HalfPoint z : {critical, HalfPoint{0, 131070}, HalfPoint{77777, 77777}}) {
        for (int j = 0; j < 4; ++j, z = QuarterTurn(z)) {
          const HalfPoint w = rotation.Map(z);
          ASSERT_EQ((model::Xy{w.x, w.y}), turn.Map({z.x, z.y})) << angle.ToString();
        }
      }
    }
  }
}

}  // namespace
}  // namespace hingerot
