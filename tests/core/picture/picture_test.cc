// Pictures, steppers and states, against the vectors and the slow model.
#include "hingerot/core/picture.h"

#include <gtest/gtest.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "hingerot/core/layered_image.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/state.h"
#include "tests/core/helpers.h"
#include "tests/core/pictures.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

std::string Text(const Picture& picture, size_t layer = 0) {
  std::string text;
  for (size_t i = 0; i < picture.canvas.cells(); ++i) {
    if (i > 0) text += i % picture.canvas.width == 0 ? "/" : ",";
    text += std::to_string(picture.pixels.at(layer * picture.canvas.cells() + i));
  }
  return text;
}

TEST(Rotate, MatchesTheVectors) {
  for (auto& line : testing::VectorLines("pictures.txt")) {
    int width, height;
    std::string degrees, same, fit, first, second;
    line >> width >> height >> degrees >> same >> fit >> first >> second;
    SCOPED_TRACE(line.str());
    Bytes pixels(static_cast<size_t>(width) * height);
    std::iota(pixels.begin(), pixels.end(), 1);
    const ImageView image{width, height, 1, pixels};
    EXPECT_EQ(Text(Rotate(image, A(degrees), {.canvas = CanvasRule::kSame}).value()), same);
    EXPECT_EQ(Text(Rotate(image, A(degrees)).value()), fit);
    const Picture layers =
        Rotate(image, A(degrees), {.mode = Mode::kLayers, .second_layer = true}).value();
    EXPECT_EQ(Text(layers, 0), first);
    EXPECT_EQ(Text(layers, 1), second);
  }
}

TEST(Rotate, MatchesTheModelForAnyCenterAndCanvas) {
  Chooser choose(10);
  for (int trial = 0; trial < 400; ++trial) {
    const Sample sample(choose, 14);
    const Angle angle = choose.Any(sample.disk());
    const PicturePlan plan = PlanPicture(sample.view(), sample.options, angle).value();
    ASSERT_EQ(Rotate(sample.view(), angle, sample.options)->pixels, sample.Expected(plan, angle));
    const Canvas fit = FitCanvas(plan.layout.source, angle),
                 all = FullTurnCanvas(plan.layout.source);
    ASSERT_EQ(ToModel(fit), model::Turn(angle.ToString()).Fit(ToModel(plan.layout.source)));
    EXPECT_GE(all.CellAt(fit.top_left), 0);
    EXPECT_GE(all.CellAt(fit.PointAt(fit.width - 1, fit.height - 1)), 0);
  }
}

TEST(Rotate, RefusesBadShapes) {
  const Bytes pixels(12);
  EXPECT_TRUE(absl::IsInvalidArgument(Rotate({3, 3, 1, pixels}, {}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Rotate({0, 3, 1, {}}, {}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Rotate({65536, 1, 1, pixels}, {}).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Rotate({1, 1, 33, pixels}, {}).status()));
  EXPECT_FALSE(Rotate({3, 4, 1, pixels}, {}, {.center = Center{1, 2}}).ok());
  EXPECT_FALSE(Rotate({3, 4, 1, pixels}, {}, {.second_layer = true}).ok());
  EXPECT_FALSE(Center::FromPixels(NAN, 0).ok());
  EXPECT_FALSE(Center::FromPixels(0.25, 0.25).ok());
  EXPECT_EQ(Center::FromPixels(-0.5, 1.5).value(), (Center{-1, 3}));
}

TEST(RotationMap, EqualsTheModelAfterAnyWalk) {
  Chooser choose(11);
  for (int trial = 0; trial < 60; ++trial) {
    const Disk disk{choose.Between(1, 16), kLattices[trial % 2]};
    const DiskRows rows(disk);
    RotationMap map = RotationMap::Create(disk, choose.Any(disk)).value();
    for (int leg = 0; leg < 6; ++leg) {
      const model::Turn turn(map.angle().ToString());
      for (size_t i = 0; i < rows.size(); ++i) {
        const HalfPoint z = ToHalfPixels(rows[i], disk.lattice), w = map(z);
        ASSERT_EQ((model::Xy{w.x, w.y}), turn.Map({z.x, z.y})) << map.angle().ToString();
      }
      ASSERT_TRUE(map.TurnTo(choose.Any(disk)).ok());
    }
  }
}

TEST(Turn, ShowsAnObserverEveryMoveOfEitherMap) {
  struct Follower {
    DiskRows rows;
    std::vector<HalfPoint> images;
    int mismatches = 0, steps = 0;
    void OnMove(Move move) {
      HalfPoint& image = images[rows.IndexOf(ToPixels(move.source))];
      mismatches += image != move.from;
      image = move.to;
    }
    void OnStep(Hinge, Side) { ++steps; }
  };
  const Disk disk{5};
  Follower start{DiskRows(disk), {}};
  for (size_t i = 0; i < start.rows.size(); ++i) {
    start.images.push_back(ToHalfPixels(start.rows[i], disk.lattice));
  }
  Follower forward = start, inverse = start;
  ASSERT_TRUE(Turn(disk, A("0"), A("-30"), forward).ok());
  ASSERT_TRUE(Turn<MapOf::kInverse>(disk, A("0"), A("390"), inverse).ok());
  EXPECT_EQ(forward.images, inverse.images);
  EXPECT_EQ(forward.mismatches + inverse.mismatches, 0);
  EXPECT_EQ(inverse.steps - forward.steps, 512);
}

// The example in docs/core.md.
TEST(Turn, LetsAnObserverSearchEveryRotation) {
  struct Outermost {
    int64_t growth = 0, best = 0;
    std::optional<Angle> where;
    void OnMove(Move move) { growth += Norm(move.to) - Norm(move.from); }
    void OnStep(Hinge hinge, Side side) {
      if (growth > best) best = growth, where = Angle::FromHinge(hinge, side);
    }
  } observer;
  ASSERT_TRUE(Turn(Disk{20}, Angle(), Angle::FromDegrees(45), observer).ok());
  const model::Turn turn(observer.where.value().ToString());
  const DiskRows rows({20});
  int64_t growth = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const HalfPoint z = ToHalfPixels(rows[i], Lattice::kPixel);
    const auto [x, y] = turn.Map({z.x, z.y});
    growth += Norm({x, y}) - Norm(z);
  }
  EXPECT_EQ(growth, observer.best);
}

TEST(LayeredImage, EqualsTheModelAfterAnyWalkWithoutTheOriginal) {
  Chooser choose(12);
  for (int trial = 0; trial < 80; ++trial) {
    const Sample sample(choose, 12);
    Bytes original = sample.pixels;
    ImageView view = sample.view();
    view.pixels = original;
    LayeredImage image =
        LayeredImage::Create(view, choose.Any(sample.disk()), sample.options).value();
    original = Bytes();
    for (int leg = 0; leg < 5; ++leg) {
      ASSERT_TRUE(image.TurnTo(choose.Any(sample.disk())).ok());
      ASSERT_EQ(Bytes(image.layers().begin(), image.layers().end()),
                sample.Expected({image.layout(), Mode::kLayers, 2}, image.angle()));
    }
  }
}

TEST(LayeredImage, HoldsEachPixelOnceAtEveryHingeAndComesHome) {
  for (const auto& [width, height] : {std::pair{7, 7}, {6, 8}, {4, 7}, {2, 2}}) {
    Bytes pixels(static_cast<size_t>(width) * height);
    std::iota(pixels.begin(), pixels.end(), 1);
    LayeredImage image = LayeredImage::Create({width, height, 1, pixels}, {}).value();
    const Bytes home(image.layers().begin(), image.layers().end());
    const Disk disk = PhiDisk(image.layout().source);
    for (const Triple triple : ListHinges(disk, A("0"), A("360"))) {
      for (const Side side : {Side::kOn, Side::kAfter}) {
        ASSERT_TRUE(image.TurnTo(Angle::FromHinge({disk.lattice, triple}, side)).ok());
        Bytes held(image.layers().begin(), image.layers().end());
        std::erase(held, 0);
        std::sort(held.begin(), held.end());
        ASSERT_EQ(held, pixels);
      }
    }
    ASSERT_TRUE(image.TurnTo(A("360")).ok());
    EXPECT_TRUE(std::equal(home.begin(), home.end(), image.layers().begin()));
  }
}

Bytes Save(std::span<const uint8_t> image, const StateInfo& info) {
  Bytes bytes(PlanState(info)->bytes);
  EXPECT_TRUE(WriteState(image, info, bytes).ok());
  return bytes;
}

absl::StatusOr<Bytes> Original(const Bytes& bytes) {
  const absl::StatusOr<State> state = ReadState(bytes);
  if (!state.ok()) return state.status();
  Bytes image(state->layout.source.cells() * state->info.pixel_bytes);
  if (const absl::Status status = RestoreImage(*state, image); !status.ok()) return status;
  return image;
}

Bytes Turned(const Bytes& bytes, const Angle& turn) {
  State state = ReadState(bytes).value();
  state.info.angle = AddThroughPhi(PhiDisk(state.layout.source), state.info.angle, turn);
  return Save(Original(bytes).value(), state.info);
}

TEST(State, AThousandTurnsEqualTheirSumAndComeBack) {
  Chooser choose(13);
  const Bytes pixels = choose.Bytes(size_t{21} * 16 * 3);
  const Bytes upright = Save(pixels, {.width = 21, .height = 16, .pixel_bytes = 3});
  Bytes state = upright;
  Angle sum;
  for (int i = 0; i < 1000; ++i) {
    const Angle turn = i % 3 == 0 ? choose.Pythagorean()
                       : i % 3 == 1
                           ? choose.Degrees()
                           : Angle::FromDegrees(choose.Between(-999, 999), choose.Between(1, 99));
    state = Turned(state, turn);
    sum = *sum.Plus(turn);
    if (i % 50 == 49) {
      ASSERT_EQ(state, Turned(upright, sum));
    }
  }
  EXPECT_EQ(Turned(state, -sum), upright);
}

TEST(State, HasTheSameBytesHoweverItsAngleIsWritten) {
  const Bytes upright = Save(Chooser(15).Bytes(81), {.width = 9, .height = 9});
  const Bytes thirty = Turned(upright, A("hinge:0,1,-1"));
  EXPECT_EQ(thirty, Turned(upright, A("30")));
  EXPECT_EQ(Turned(thirty, A("pyth:3,4,5")), Turned(upright, A("hinge:4,3,-3")));
}

TEST(State, AChainThroughPhiKeepsItsBoundAndEveryPixel) {
  Chooser choose(14);
  const Bytes pixels = choose.Bytes(size_t{40} * 40);
  Bytes state = Save(pixels, {.width = 40, .height = 40});
  double sum = 0;
  for (int i = 0; i < 300; ++i) {
    const Angle turn = choose.Any({20, kLattices[i % 2]});
    state = Turned(state, turn);
    sum += turn.Degrees();
    const BoundedAngle reached = ReadState(state)->info.angle;
    ASSERT_LE(std::abs(std::remainder(reached.angle.Degrees() - sum, 360)),
              reached.error_bound_degrees + 1e-9);
  }
  const double bound = ReadState(state)->info.angle.error_bound_degrees;
  EXPECT_TRUE(bound > 0 && bound < 30) << bound;
  EXPECT_EQ(Original(state).value(), pixels);
}

Bytes Resealed(Bytes bytes) {
  const auto checksum = static_cast<uint32_t>(crc32_z(0, bytes.data(), bytes.size() - 4));
  std::memcpy(&bytes[bytes.size() - 4], &checksum, 4);
  return bytes;
}

TEST(State, RefusesDamageForgeryAndTheFuture) {
  const Bytes pixels(81, 7);
  const Bytes good = Save(pixels, {.width = 9, .height = 9, .angle = {A("33")}});
  for (size_t i = 0; i < good.size(); ++i) {
    Bytes flipped = good;
    flipped[i] ^= 0x10;
    EXPECT_FALSE(Original(flipped).ok()) << i;
    EXPECT_FALSE(Original(Bytes(good.begin(), good.begin() + i)).ok()) << i;
  }
  const auto forged = [&](size_t at, uint8_t value) {
    Bytes bytes = good;
    bytes[at] = value;
    return Original(Resealed(bytes)).status();
  };
  EXPECT_TRUE(forged(8, 1).ok());
  EXPECT_TRUE(absl::IsFailedPrecondition(forged(8, 2)));  // The version.
  EXPECT_TRUE(absl::IsDataLoss(forged(24, 200)));         // The width.
  EXPECT_TRUE(absl::IsDataLoss(forged(75, 255)));         // The length of the angle.
  EXPECT_TRUE(absl::IsDataLoss(forged(113, '9')));        // The angle.
  EXPECT_TRUE(absl::IsDataLoss(forged(114, 7)));          // A pixel in the corner of the canvas.
}

TEST(State, OpensTheCommittedVersion1File) {
  std::ifstream file(testing::SourceDir() + "/tests/vectors/version1.hingerot", std::ios::binary);
  const Bytes bytes{std::istreambuf_iterator<char>(file), {}};
  Bytes expected(35);
  std::iota(expected.begin(), expected.end(), 1);
  EXPECT_EQ(Original(bytes).value(), expected);
  const StateInfo info = ReadState(bytes)->info;
  EXPECT_EQ(info.angle.angle.ToString(), "pyth:3,4,5+10");
  EXPECT_EQ(std::pair(info.width, info.height), std::pair(7, 5));
  EXPECT_EQ(info.fill[0], 255);
}

}  // namespace
}  // namespace hingerot
