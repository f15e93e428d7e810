// Hinges: their order, tables, successors, counts and intervals.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hingerot/core/locate.h"
#include "hingerot/core/rotation.h"
#include "tests/core/helpers.h"
#include "tests/support/model.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

using testing::VectorLines;

TEST(Hinge, ReducesToThePrimaryTripleAndRefusesOthers) {
  EXPECT_EQ(Hinge::Create(Lattice::kPixel, 3, 0, 1)->triple(), (Triple{1, 0, 0}));
  EXPECT_EQ(Hinge::Create(Lattice::kCorner, 2, 2, 0)->triple(), (Triple{0, 0, 0}));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 1, 1, 1).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 0, 0, 0).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Hinge::Create(Lattice::kPixel, 5, 5, INT64_MIN).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Hinge::Create(Lattice::kPixel, 65536, 1, 0).status()));
}

TEST(Hinge, OrdersPairsThatDoublesCannot) {
  for (auto& line : VectorLines("close_pairs.txt")) {
    Triple s, t;
    line >> s >> t;
    const Hinge a(Lattice::kPixel, s), b(Lattice::kPixel, t);
    EXPECT_LT(a, b);
    EXPECT_GT(b, a);
    EXPECT_LT(Rotation(Angle::FromHinge(a, Side::kAfter)).CompareToHinge(b), 0);
    const std::vector<Triple> listed = ListHinges({kMaxRadius}, Angle::FromHinge(a), A("360"), 99);
    EXPECT_EQ(listed.front(), s);
    EXPECT_NE(std::find(listed.begin(), listed.end(), t), listed.end());
  }
}

TEST(HingeCursor, MatchesTheListsInBothDirections) {
  for (const auto& [name, disk] : {std::pair{"hinges_pixel_5.txt", Disk{5, Lattice::kPixel}},
                                   std::pair{"hinges_corner_4.txt", Disk{4, Lattice::kCorner}}}) {
    std::vector<Triple> expected;
    for (auto& line : VectorLines(name)) {
      double degrees;
      line >> expected.emplace_back() >> degrees;
      EXPECT_NEAR(Hinge(disk.lattice, expected.back()).Degrees(), degrees, 1e-12);
    }
    EXPECT_EQ(ListHinges(disk, A("0"), A("360")), expected);
    std::reverse(expected.begin(), expected.end());
    EXPECT_EQ(ListHinges(disk, A("-720"), A("-1080")), expected);
  }
}

TEST(HingeCursor, IncludesAHingeAtTheStartButNotAtTheEnd) {
  const std::vector<Triple> thirty = {{0, 1, -1}}, sixty = {{1, 0, 0}};
  EXPECT_EQ(ListHinges({1}, A("30"), A("60")), thirty);
  EXPECT_EQ(ListHinges({1}, A("60"), A("30")), sixty);
  EXPECT_EQ(ListHinges({1}, A("hinge:0,1,-1+"), A("hinge:1,0,0+")), sixty);
  EXPECT_TRUE(ListHinges({1}, A("30"), A("30")).empty());
  EXPECT_TRUE(ListHinges({0}, A("0"), A("360")).empty());
}

TEST(CountHinges, MatchesTheVectorsAndTheTables) {
  for (auto& line : VectorLines("counts.txt")) {
    int radius;
    line >> radius;
    for (const Lattice lattice : kLattices) {
      uint64_t expected;
      line >> expected;
      const Disk disk{radius, lattice};
      EXPECT_EQ(CountHinges(disk, A("0"), A("360")).value(), expected) << radius;
      if (radius > 256) continue;
      uint64_t stored = 0, bytes = 0;
      for (int64_t i = 0; i < HingePage::CountFor(disk); ++i) {
        const HingePage page(disk, i);
        stored += page.size(), bytes += page.memory_bytes();
      }
      EXPECT_EQ(8 * stored - (lattice == Lattice::kCorner ? 4 : 0), expected) << radius;
      EXPECT_TRUE(radius < 16 || bytes <= 6 * stored) << radius;
    }
  }
}

TEST(CountHinges, AgreesWithAListingOfAnyRange) {
  Chooser choose(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Disk disk{choose.Between(1, 9), kLattices[trial % 2]};
    const Angle from = choose.Any(disk), to = choose.Any(disk);
    const std::vector<Triple> listed = ListHinges(disk, from, to);
    ASSERT_EQ(CountHinges(disk, from, to).value(), listed.size())
        << from.ToString() << " " << to.ToString();
  }
}

// The count comes from the rotation map and knows nothing of windows, so it shows that large
// tables miss no hinge, in gaps and bursts too.
TEST(CountHinges, AgreesWithTheTablesOfALargeRadius) {
  for (const Lattice lattice : kLattices) {
    for (const char* start : {"-0.03", "29.99", "36.86", "44.99", "77"}) {
      const Disk disk{700, lattice};
      const Angle from = A(start), to = *from.Plus(A(from < A("0") ? "0.08" : "0.02"));
      HingeCursor cursor(disk, from, to);
      uint64_t listed = 0;
      while (const size_t more = cursor.Next().size()) listed += more;
      const auto below = [&](const Angle& a) { return CountHinges(disk, A("-10"), a).value(); };
      EXPECT_EQ(listed, below(to) - below(from)) << start;
    }
  }
}

TEST(CountHinges, FollowsTheCubeLawAtRadius4096) {
  for (const Lattice lattice : kLattices) {
    const Disk disk{4096, lattice};
    const uint64_t count = CountHinges(disk, A("0"), A("360")).value();
    EXPECT_NEAR(static_cast<double>(count) / EstimateHinges(disk, 360), 1, 0.001);
    EXPECT_EQ(count, 4 * CountHinges(disk, A("17"), A("107")).value());
  }
}

TEST(Successor, FindsAHingeAmongThousandsOfItsMultiples) {
  const Hinge sixty = *A("hinge:1,0,0").hinge();
  EXPECT_EQ(Successor({kMaxRadius}, A("59." + std::string(900, '9'))), sixty);
  EXPECT_EQ(Predecessor({kMaxRadius}, A("60." + std::string(900, '0') + "1")), sixty);
}

TEST(Successor, MatchesTheVectors) {
  std::vector<std::istringstream> lines = VectorLines("successors.txt");
  for (size_t first = 0; first < lines.size(); first += 12) {
    Disk disk;
    std::string degrees;
    std::vector<Triple> expected(12);
    for (size_t i = 0; i < 12; ++i) lines[first + i] >> disk.radius >> degrees >> expected[i];
    EXPECT_EQ(ListHinges(disk, A(degrees), A("360"), 12), expected);
    Hinge hinge = Predecessor(disk, A(degrees));
    for (const Triple triple : expected) {
      const Hinge next = Successor(disk, Angle::FromHinge(hinge));
      ASSERT_EQ(next.triple(), triple) << disk.radius << " " << degrees;
      EXPECT_EQ(Predecessor(disk, Angle::FromHinge(next)), hinge);
      hinge = next;
    }
  }
}

TEST(Successor, MatchesAScanOfTheDiskInGapsAndBursts) {
  Chooser choose(2);
  const Angle landmarks[] = {A("0"), A("30"), A("45"), A("pyth:4,3,5"), A("pyth:-5,12,13")};
  for (int trial = 0; trial < 360; ++trial) {
    const Disk disk{choose.Between(8, trial % 40 < 2 ? 1500 : 200), kLattices[trial % 2]};
    const Angle offset =
        Angle::FromDegrees(choose.Between(-40, 40), int64_t{disk.radius} << choose.Between(0, 10));
    const Angle angle = trial % 6 == 5 ? choose.Any(disk) : *landmarks[trial % 5].Plus(offset);
    Angle at = angle;
    for (const auto [p, q, k] :
         model::ScanForHinges(disk.radius, disk.lattice == Lattice::kCorner, angle.ToString(), 3)) {
      const Hinge next = Successor(disk, at);
      ASSERT_EQ(next.triple(), (Triple{p, q, k})) << disk.radius << " " << at.ToString();
      EXPECT_EQ(Predecessor(disk, Angle::FromHinge(next, Side::kAfter)), next);
      at = Angle::FromHinge(next);
    }
  }
}

TEST(Successor, AgreesWithTheCursorAtTheLargestRadius) {
  for (const Lattice lattice : kLattices) {
    for (const char* start : {"0", "89.9999", "30", "45", "pyth:4,3,5", "-123.456"}) {
      for (const int heading : {1, -1}) {
        const Disk disk{kMaxRadius, lattice};
        const Angle to = A(start).PlusQuarterTurns(heading);
        const std::vector<Triple> listed = ListHinges(disk, A(start), to, 40);
        ASSERT_EQ(listed.size(), 40u);
        for (size_t i = 1; i < listed.size(); ++i) {
          const Angle at = Angle::FromHinge(Hinge(lattice, listed[i - 1]));
          ASSERT_EQ((heading > 0 ? Successor(disk, at) : Predecessor(disk, at)).triple(),
                    listed[i]);
        }
      }
    }
  }
}

absl::StatusOr<Located> LocateAll(Lattice lattice, const std::vector<PointPair>& pairs) {
  return LocatePairs(lattice, pairs.size(), [&](size_t i) { return pairs[i]; });
}

std::vector<PointPair> WholeMap(Disk disk, const Angle& angle) {
  const model::Turn turn(angle.ToString());
  std::vector<PointPair> pairs;
  for (int q = disk.radius; q >= -disk.radius; --q) {
    for (int p = -disk.radius; p <= disk.radius; ++p) {
      const HalfPoint z = ToHalfPixels({p, q}, disk.lattice);
      const auto [x, y] = turn.Map({z.x, z.y});
      if (disk.Contains(z)) pairs.push_back({{p, q}, ToPixels({x, y})});
    }
  }
  return pairs;
}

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

TEST(LocatePairs, FindsTheIntervalOrHingeOfAWholeMap) {
  Chooser choose(3);
  for (int trial = 0; trial < 200; ++trial) {
    const Disk disk{choose.Between(1, 12), kLattices[trial % 2]};
    const Angle angle = choose.Any(disk);
    const Located located = LocateAll(disk.lattice, WholeMap(disk, angle)).value();
    EXPECT_EQ(located.radius, disk.radius);
    ASSERT_EQ(located.intervals, std::vector{Locate(disk, angle)}) << angle.ToString();
    const BoundedAngle phi = Representative(located.intervals[0]);
    EXPECT_EQ(Locate(disk, phi.angle), located.intervals[0]);
    EXPECT_LE(std::abs(std::remainder(phi.angle.Degrees() - angle.Degrees(), 360)),
              phi.error_bound_degrees + 1e-13);
  }
}

// Tries every rotation map of a disk, to see exactly which ones a few pairs allow.
TEST(LocatePairs, ReportsEveryAngleThatAFewPairsAllow) {
  Chooser choose(4);
  for (const Lattice lattice : kLattices) {
    const Disk disk{3, lattice};
    std::vector<std::pair<Angle, std::vector<PointPair>>> maps;
    for (const Triple triple : ListHinges(disk, A("0"), A("360"))) {
      for (const Side side : {Side::kBefore, Side::kOn, Side::kAfter}) {
        const Angle angle = Angle::FromHinge({lattice, triple}, side);
        maps.emplace_back(angle, WholeMap(disk, angle));
      }
    }
    for (int trial = 0; trial < 150; ++trial) {
      const std::vector<PointPair>& truth = maps[choose.Between(0, maps.size() - 1)].second;
      const int i = choose.Between(0, 10), j = choose.Between(0, truth.size() - 1);
      const Located located = LocateAll(lattice, {truth[i], truth[j]}).value();
      ASSERT_EQ(located.intervals.size(), 1u);  // docs/algorithm.md proves that it always is.
      const Interval& found = located.intervals[0];
      const Angle first =
          Angle::FromHinge(found.lower, found.includes_lower ? Side::kOn : Side::kAfter);
      const Angle last =
          Angle::FromHinge(found.upper, found.includes_upper ? Side::kOn : Side::kBefore);
      for (const auto& [angle, map] : maps) {
        const bool inside =
            first <= last ? first <= angle && angle <= last : first <= angle || angle <= last;
        ASSERT_EQ(inside, map[i].image == truth[i].image && map[j].image == truth[j].image);
      }
    }
  }
}

TEST(LocatePairs, NamesThePairAtFault) {
  const std::vector<PointPair> whole = WholeMap({6}, A("17"));
  for (size_t i = 0; i < whole.size(); ++i) {
    std::vector<PointPair> pairs = whole;
    pairs[i].image.x += 2;
    const absl::Status status = LocateAll(Lattice::kPixel, pairs).status();
    EXPECT_NE(status.message().find("pair " + std::to_string(i + 1) + " "), std::string::npos)
        << status;
  }
  EXPECT_TRUE(absl::IsInvalidArgument(LocateAll(Lattice::kPixel, {}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(LocateAll(Lattice::kPixel, {{{0, 0}, {0, 0}}}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(LocateAll(Lattice::kPixel, {{{INT32_MIN, 0}, {}}}).status()));
}

}  // namespace
}  // namespace hingerot
