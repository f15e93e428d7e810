#include "hingerot/core/state.h"

#include <gtest/gtest.h>
#include <zlib.h>

#include <cmath>
#include <cstring>
#include <numeric>

#include "tests/core/helpers.h"
#include "tests/core/pictures.h"
#include "tests/support/vectors.h"

namespace hingerot {
namespace {

Bytes Save(std::span<const uint8_t> image, const StateInfo& info) {
  return SaveState(image, info).value();
}

absl::StatusOr<Bytes> Original(const Bytes& bytes) {
  const absl::StatusOr<State> state = ReadState(bytes);
  if (!state.ok()) return state.status();
  Bytes image(state->layout.source.cells() * state->info.pixel_bytes);
  if (const absl::Status status = RestoreImage(*state, image); !status.ok()) return status;
  return image;
}

Bytes Turned(const Bytes& bytes, const Angle& turn) { return TurnState(bytes, turn).value(); }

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
  EXPECT_TRUE(bound > 0 && bound < 1e-3) << bound;
  EXPECT_EQ(Original(state).value(), pixels);
}

// The hinge is the last before the wide gap around 0°, whose own φ is 0°.
TEST(State, AHingeBesideAGapPlusDegreesLandsOnTheirSum) {
  const Bytes upright = Save(Chooser(16).Bytes(size_t{101} * 101), {.width = 101, .height = 101});
  for (const char* hinge : {"hinge:0,71,0", "hinge:0,71,0+", "hinge:0,71,-1-", "hinge:0,65536,0",
                            "hinge:0,65536,-1", "corner:0,65535,0"}) {
    const BoundedAngle sum = ReadState(Turned(Turned(upright, A(hinge)), A("10")))->info.angle;
    EXPECT_NEAR(std::remainder(sum.angle.Degrees() - A(hinge).Degrees(), 360), 10, 1e-8) << hinge;
    EXPECT_LT(sum.error_bound_degrees, 1e-8) << hinge;
  }
}

TEST(State, IsDrawnInShearModeAsItsOriginalIsAtTheSumOfItsTurns) {
  for (const int32_t side : {11, 12}) {
    const Bytes pixels = Chooser(18).Bytes(static_cast<size_t>(side) * side);
    const Bytes bytes =
        Turned(Turned(Save(pixels, {.width = side, .height = side}), A("50")), A("-80"));
    const State state = ReadState(bytes).value();
    const Bytes image = Original(bytes).value();
    const Picture drawn =
        Rotate({side, side, 1, image}, state.info.angle.angle, {.mode = Mode::kShear}).value();
    EXPECT_EQ(drawn.pixels, model::Turn("-30").Sheared(pixels, ToModel(state.layout.source),
                                                       ToModel(drawn.canvas), {0}));
  }
}

TEST(State, KeepsWidePixelsAndTheirFill) {
  Chooser choose(17);
  const Bytes pixels = choose.Bytes(size_t{6} * 5 * 52), fill = choose.Bytes(52), note = {1, 2, 3};
  const Bytes upright = Save(
      pixels, {.width = 6, .height = 5, .pixel_bytes = 52, .metadata = note, .wide_fill = fill});
  const Bytes turned = Turned(upright, A("30"));
  const State state = ReadState(turned).value();
  EXPECT_TRUE(std::ranges::equal(state.info.wide_fill, fill));
  EXPECT_TRUE(std::ranges::equal(state.layers.first(52), fill));
  EXPECT_EQ(Original(turned).value(), pixels);
  EXPECT_EQ(Turned(turned, A("-30")), upright);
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
