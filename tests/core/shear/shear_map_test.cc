// The shear map and its canvases, against the vectors, the slow model and their laws.
#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "hingerot/core/shear.h"
#include "tests/core/pictures.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

// Ties of s, of t and of both, the seams between quarter turns, and angles a hair from each.
const char* const kDelicate[] = {"0",
                                 "1e-80",
                                 "30",
                                 "30.000000000000000000000000000000000000001",
                                 "29.999999999999999999999999999999999999999",
                                 "hinge:1,0,0",
                                 "hinge:1,0,0-",
                                 "hinge:1,0,0+",
                                 "45",
                                 "45.000000000000000000000000000000000000001",
                                 "corner:0,0,0",
                                 "corner:0,0,0-",
                                 "corner:0,0,0+",
                                 "pyth:4,3,5",
                                 "pyth:15,8,17",
                                 "pyth:12,5,13",
                                 "pyth:4,3,5+1e-50"};

Canvas Centered(int32_t width, int32_t height) {
  return Canvas::Around(Center::Default(width, height), width, height);
}

void ExpectAgreesWithModel(const Angle& angle, Chooser& choose) {
  const ShearMap map = ShearMap::Of(angle);
  const ShearMap opposite = ShearMap::Of(-angle);
  const model::Turn turn(angle.ToString());
  for (int i = 0; i < 100; ++i) {
    const int reach = i % 2 == 0 ? 20 : (1 << 19) - 1;
    const HalfPoint z = ToHalfPixels({choose.Between(-reach, reach), choose.Between(-reach, reach)},
                                     kLattices[i / 2 % 2]);
    const HalfPoint w = map.Map(z);
    ASSERT_EQ((model::Xy{w.x, w.y}), turn.ShearMap({z.x, z.y})) << angle.ToString();
    ASSERT_EQ(map.Inverse().Map(w), z) << angle.ToString();
    ASSERT_EQ(opposite.Map(w), z) << angle.ToString();
  }
}

TEST(ShearMap, MatchesTheVectors) {
  for (std::istringstream& line : testing::VectorLines("shear.txt")) {
    int32_t width = 0, height = 0;
    std::string angle, word;
    line >> width >> height >> angle >> word;
    std::vector<int> expected;
    int32_t rows = 1;
    while (line >> word) word == "/" ? void(++rows) : expected.push_back(std::stoi(word));

    const Canvas source = Centered(width, height);
    const Canvas canvas = ShearFitCanvas(source, A(angle));
    const ShearMap map = ShearMap::Of(A(angle));
    std::vector<int> cells(canvas.cells());
    for (int32_t i = 0; i < width * height; ++i) {
      cells.at(canvas.CellAt(map.Map(source.PointAt(i % width, i / width)))) = i + 1;
    }
    EXPECT_EQ(canvas.height, rows) << line.str();
    EXPECT_EQ(cells, expected) << line.str();
  }
}

TEST(ShearMap, IsExactAndUndoneByTheOppositeAngleAtTies) {
  Chooser choose(1);
  for (const char* text : kDelicate) {
    for (int quarters = -4; quarters <= 4; ++quarters) {
      ExpectAgreesWithModel(A(text).PlusQuarterTurns(quarters), choose);
      ExpectAgreesWithModel(-A(text).PlusQuarterTurns(quarters), choose);
    }
  }
}

TEST(ShearMap, IsExactAndUndoneByTheOppositeAngleAtRandom) {
  Chooser choose(2);
  for (int i = 0; i < 300; ++i) ExpectAgreesWithModel(choose.Any({9, kLattices[i % 2]}), choose);
}

TEST(ShearMap, StraysNoFurtherThanItsBound) {
  double worst = 0;
  for (int degrees = -179; degrees <= 180; degrees += 3) {
    const ShearMap map = ShearMap::Of(Angle::FromDegrees(degrees));
    const auto turn = std::polar(1.0, degrees * std::numbers::pi / 180);
    for (int32_t i = 0; i < 2500; ++i) {
      const HalfPoint z = ToHalfPixels({3 * (i % 50), 3 * (i / 50)}, kLattices[i % 7 % 2]);
      const HalfPoint w = map.Map(z);
      const auto error = std::complex<double>(w.x, w.y) - std::complex<double>(z.x, z.y) * turn;
      worst = std::max(worst, std::abs(error) / 2);
    }
  }
  EXPECT_LE(worst, std::sqrt(5.0) / 2);
  EXPECT_GT(worst, 1);
}

TEST(Slope, BreaksTiesAwayFromZeroAtItsLimits) {
  constexpr int32_t kMax = Slope::kMaxLine;
  for (const Slope slope : {Slope(1, kMax), Slope(kMax / 2, kMax), Slope(1482909, kMax - 1),
                            Slope(3, 4), Slope(1, 3), Slope(0, 1)}) {
    const int64_t n = slope.numerator(), d = slope.denominator();
    for (const int32_t line : {1, 2, 3, kMax / 3, kMax - 4, kMax - 3, kMax - 2, kMax - 1, kMax}) {
      const int64_t shift = (n * line + d) / (2 * d);
      EXPECT_EQ(slope.Shift(line), shift);
      EXPECT_EQ(slope.Shift(-line), -shift);
      EXPECT_EQ((-slope).Shift(line), -shift);
    }
  }
}

TEST(ShearFitCanvas, IsTheModelsAndLiesWithinTheFullTurnCanvas) {
  Chooser choose(3);
  for (int i = 0; i < 600; ++i) {
    const Sample sample(choose, 12);
    const Canvas source =
        Canvas::Around(sample.options.center.value_or(Center::Default(sample.width, sample.height)),
                       sample.width, sample.height);
    const Angle angle = choose.Any({6, source.lattice()});
    const Canvas fit = ShearFitCanvas(source, angle);
    ASSERT_EQ(ToModel(fit), model::Turn(angle.ToString()).ShearFit(ToModel(source))) << i;
    const Canvas full = ShearFullTurnCanvas(source);
    ASSERT_EQ(full.lattice(), source.lattice());
    ASSERT_GE(full.CellAt(fit.top_left), 0) << i;
    ASSERT_GE(full.CellAt(fit.PointAt(fit.width - 1, fit.height - 1)), 0) << i;
  }
}

}  // namespace
}  // namespace hingerot
