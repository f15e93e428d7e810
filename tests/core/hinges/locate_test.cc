#include "hingerot/core/locate.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tests/core/helpers.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

TEST(Locate, MatchesTheVectors) {
  for (auto& line : VectorLines("locate.txt")) {
    Disk disk;
    std::string degrees;
    Triple lower, upper;
    PythagoreanTriple simplest;
    line >> disk.radius >> degrees >> lower >> upper >> simplest.a >> simplest.b >> simplest.c;
    const Interval interval = Locate(disk, A(degrees));
    EXPECT_EQ(interval, (Interval{{disk.lattice, lower}, {disk.lattice, upper}})) << line.str();
    EXPECT_EQ(SimplestPythagorean(interval).pythagorean(), simplest) << line.str();
  }
}

TEST(Locate, FindsTheLeastHypotenuseOfEveryInterval) {
  std::vector<std::pair<int, Angle>> by_size;
  for (int d = 1; d < 100; ++d) {
    for (int n = 0; n <= d; ++n) {
      const int c = (d * d + n * n) / (n % 2 == d % 2 ? 2 : 1);
      if (std::gcd(n, d) != 1 || c >= 4900) continue;
      by_size.emplace_back(c, A("pyth:" + std::to_string(d * d - n * n) + "," +
                                std::to_string(2 * n * d) + "," + std::to_string(d * d + n * n)));
    }
  }
  std::sort(by_size.begin(), by_size.end());
  for (const Lattice lattice : kLattices) {
    const std::vector<Triple> hinges = ListHinges({4, lattice}, A("0"), A("90"));
    for (size_t i = 1; i < hinges.size(); ++i) {
      const Interval interval{{lattice, hinges[i - 1]}, {lattice, hinges[i]}};
      const Angle lower = Angle::FromHinge(interval.lower),
                  upper = Angle::FromHinge(interval.upper);
      const auto first = std::find_if(by_size.begin(), by_size.end(), [&](const auto& entry) {
        return lower < entry.second && entry.second < upper;
      });
      const Angle phi = SimplestPythagorean(interval);
      EXPECT_TRUE(first == by_size.end() ? std::stoi(phi.pythagorean()->c) >= 4900
                                         : phi == first->second)
          << phi.ToString();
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

}  // namespace
}  // namespace hingerot
