// The server and the client library over a real loopback socket, against the slow model.
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "hingerot/client/client.h"
#include "server/server.h"
#include "tests/support/model.h"

namespace hingerot {
namespace {

using Bytes = std::vector<uint8_t>;

template <class Range>
Bytes Copy(const Range& bytes) {
  return {bytes.begin(), bytes.end()};
}

v1::Image Noise(int width, int height, int channels) {
  v1::Image image;
  image.set_width(width);
  image.set_height(height);
  image.set_channels(channels);
  image.mutable_pixels()->resize(static_cast<size_t>(width) * height * channels);
  std::mt19937 random;
  for (char& byte : *image.mutable_pixels()) byte = static_cast<char>(random());
  return image;
}

// Requires: the image's sides are both odd or both even.
Bytes Expected(const v1::Image& image, const v1::PictureInfo& picture, const std::string& angle) {
  const int width = static_cast<int>(image.width()), height = static_cast<int>(image.height());
  const model::Cells source{{1 - width, height - 1}, width, height};
  const model::Cells canvas{{static_cast<int>(-2 * picture.center().column()),
                             static_cast<int>(2 * picture.center().row())},
                            static_cast<int>(picture.width()),
                            static_cast<int>(picture.height())};
  const model::Turn turn(angle);
  return picture.layers() == 2
             ? turn.Layers(Copy(image.pixels()), source, canvas, Copy(picture.fill()))
             : turn.Filled(Copy(image.pixels()), source, canvas, Copy(picture.fill()));
}

class Loopback : public ::testing::Test {
 protected:
  Loopback() : server_(Listen()), client_(Connect(server_->port())) {}

  // Checks each frame against the model, and returns their angles.
  std::vector<std::string> CheckFrames(const v1::Image& image,
                                       const v1::StreamFramesRequest& request) {
    client::FrameStream stream = client_.StreamFrames(request).value();
    std::vector<std::string> angles;
    while (stream.Next()) {
      angles.push_back(stream.angle());
      EXPECT_TRUE(Copy(stream.bytes()) == Expected(image, stream.picture(), angles.back()))
          << angles.back();
    }
    EXPECT_TRUE(stream.status().ok()) << stream.status();
    return angles;
  }

  const std::unique_ptr<server::Server> server_;
  const client::Client client_;

 private:
  static std::unique_ptr<server::Server> Listen() {
    server::ServerOptions options;
    options.listen = "127.0.0.1:0";
    return server::Server::Listen(options).value();
  }
  static client::Client Connect(int port) {
    client::ConnectionOptions options;
    options.address = "127.0.0.1:" + std::to_string(port);
    return client::Client::Connect(options).value();
  }
};

TEST_F(Loopback, EveryHingeFramesEqualTheModelInBothModes) {
  v1::StreamFramesRequest request;
  *request.mutable_image() = Noise(8, 6, 3);
  request.mutable_options()->set_fill("abc");
  request.mutable_schedule()->mutable_every_hinge()->set_at_hinges(true);
  request.mutable_schedule()->mutable_to_angle()->set_degrees(-50);
  EXPECT_GT(CheckFrames(request.image(), request).size(), 200u);
  request.mutable_options()->set_mode(v1::MODE_LAYERS);
  request.mutable_options()->set_second_layer(true);
  EXPECT_GT(CheckFrames(request.image(), request).size(), 100u);
}

TEST_F(Loopback, KeyFramesAndDeltasMaySpanMessages) {
  v1::StreamFramesRequest request;
  *request.mutable_image() = Noise(301, 301, 32);
  request.mutable_options()->set_canvas(v1::CANVAS_SAME);
  request.mutable_schedule()->mutable_from_angle()->set_degrees(30);
  request.mutable_schedule()->mutable_step()->set_degrees(0.3);
  request.mutable_schedule()->set_limit(3);
  EXPECT_EQ(CheckFrames(request.image(), request),
            (std::vector<std::string>{"30", "30.3", "30.6"}));
}

TEST_F(Loopback, ThirtySixTurnsBringEveryPixelHome) {
  const v1::Image image = Noise(501, 501, 1);
  v1::RotateRequest request;
  *request.mutable_image() = image;
  request.mutable_angle()->set_degrees(10);
  for (int i = 1; i <= 36; ++i) {
    request.set_return_state(i < 36);
    request.set_state(client_.Rotate(request).value().data);
  }
  EXPECT_TRUE(request.state() == image.pixels());
}

TEST_F(Loopback, AStreamContinuesFromTheStateAtAnyOfItsFrames) {
  const v1::Image image = Noise(7, 5, 2);
  v1::StreamFramesRequest request;
  *request.mutable_image() = image;
  request.mutable_schedule()->mutable_every_hinge()->set_at_hinges(true);
  request.mutable_schedule()->set_limit(30);
  const std::vector<std::string> whole = CheckFrames(image, request);
  for (const int frame : {11, 12}) {
    v1::RotateRequest save;
    *save.mutable_image() = image;
    save.mutable_angle()->set_text(whole.at(frame));
    save.set_absolute(true);
    save.set_return_state(true);
    request.set_state(client_.Rotate(save).value().data);
    request.mutable_schedule()->set_limit(30 - frame);
    EXPECT_EQ(CheckFrames(image, request), std::vector(whole.begin() + frame, whole.end()));
  }
}

TEST_F(Loopback, ABareMapContinuesFromPhiOrFromItsHinge) {
  for (const auto& [degrees, phi] :
       {std::pair{44.0, "pyth:924,893,1285"}, {30.0, "hinge:0,1,-1"}}) {
    v1::StreamMapsRequest request;
    request.mutable_state()->set_radius(5);
    request.mutable_state()->mutable_angle()->set_degrees(degrees);
    client::MapStream first = client_.StreamMaps(request).value();
    ASSERT_TRUE(first.Next());
    request.mutable_map()->set_radius(5);
    request.mutable_map()->set_points(first.bytes().data(), first.bytes().size());
    request.mutable_schedule()->set_frames(7);
    client::MapStream rest = client_.StreamMaps(request).value();
    ASSERT_TRUE(rest.Next());
    EXPECT_EQ(rest.angle(), phi);
    EXPECT_EQ(Copy(rest.bytes()), Copy(first.bytes()));
    EXPECT_EQ(rest.info().error_bound_degrees() > 0.02, degrees == 44);
    while (rest.Next()) {
      const model::Xy top = model::Turn(rest.angle()).Map({0, 10});
      EXPECT_EQ((model::Xy{2 * rest.point(0).x, 2 * rest.point(0).y}), top);
    }
    EXPECT_TRUE(rest.status().ok());
  }
}

TEST_F(Loopback, HingesAreListedAsCountedAndComeFromTheCache) {
  v1::ListHingesRequest request;
  request.set_radius(32);
  request.set_lattice(v1::LATTICE_CORNER);
  client::HingeStream hinges = client_.ListHinges(request).value();
  uint64_t count = 0;
  for (double last = 0; hinges.Next(); last = hinges.degrees(), ++count) {
    ASSERT_GT(hinges.degrees(), last);
  }
  EXPECT_EQ(count, 131028u);
  EXPECT_EQ(client_.CountHinges(request).value(), count);
  const v1::CacheInfo cache = client_.GetInfo()->cache();
  EXPECT_GT(cache.hits(), 4 * cache.misses());
  EXPECT_LE(cache.bytes(), 6 * cache.tables(0).hinges());
}

TEST_F(Loopback, BadRequestsGetTheirCodes) {
  const auto code = [&](auto spoil) {
    v1::RotateRequest request;
    *request.mutable_image() = Noise(4, 4, 1);
    spoil(request);
    return client_.Rotate(request).status().code();
  };
  using Code = absl::StatusCode;
  EXPECT_EQ(code([](auto&) {}), Code::kOk);
  EXPECT_EQ(code([](auto& r) { r.mutable_angle()->set_text("hinge:1,1,5"); }),
            Code::kInvalidArgument);
  EXPECT_EQ(code([](auto& r) { r.mutable_angle()->set_degrees(NAN); }), Code::kInvalidArgument);
  EXPECT_EQ(code([](auto& r) { r.mutable_image()->set_width(5); }), Code::kInvalidArgument);
  EXPECT_EQ(code([](auto& r) { r.mutable_image()->set_width(65536); }), Code::kOutOfRange);
  EXPECT_EQ(code([](auto& r) { r.mutable_options()->set_fill("ab"); }), Code::kInvalidArgument);
  EXPECT_EQ(code([](auto& r) { r.set_state("HINGEROT"); }), Code::kDataLoss);
  EXPECT_EQ(code([](auto& r) { r.clear_image(); }), Code::kInvalidArgument);
}

TEST_F(Loopback, ErrorsCarryAReasonAndThePathOfTheirField) {
  const auto fault = [&](auto spoil) {
    v1::StreamFramesRequest request;
    *request.mutable_image() = Noise(4, 4, 1);
    spoil(request);
    const Fault found = FaultOf(client_.StreamFrames(request).status());
    return found.reason + " " + found.field;
  };
  EXPECT_EQ(fault([](auto& r) { r.mutable_schedule()->mutable_step()->set_degrees(0); }),
            "INVALID_VALUE schedule.step");
  EXPECT_EQ(fault([](auto& r) { r.mutable_options()->mutable_center()->set_row(1e9); }),
            "PAST_LIMIT options.center");
  EXPECT_EQ(fault([](auto& r) {
              r.mutable_schedule()->set_frames(2), r.mutable_schedule()->mutable_to_angle();
            }),
            "BAD_RANGE schedule.to_angle");
  EXPECT_EQ(fault([](auto& r) { r.mutable_options()->set_second_layer(true); }),
            "OPTIONS_CONFLICT options.second_layer");
  EXPECT_EQ(fault([](auto& r) { r.mutable_image()->set_pixels("\x89PNG\r\n"); }),
            "ENCODED_IMAGE image.pixels");
  EXPECT_EQ(fault([](auto& r) { r.set_state("HINGEROT"); }), "STATE_DAMAGED state");
}

TEST_F(Loopback, APositionResumesOnlyItsOwnRequest) {
  v1::StreamFramesRequest request;
  *request.mutable_image() = Noise(5, 5, 1);
  request.mutable_schedule()->set_frames(4);
  client::FrameStream first = client_.StreamFrames(request).value();
  ASSERT_TRUE(first.Next());
  request.set_position(first.position());
  const auto reason = [&](auto change) {
    v1::StreamFramesRequest other = request;
    change(other);
    return FaultOf(client_.StreamFrames(other).status()).reason;
  };
  EXPECT_EQ(reason([](auto& r) { ++r.mutable_image()->mutable_pixels()->at(7); }),
            "FOREIGN_POSITION");
  EXPECT_EQ(reason([](auto& r) { r.mutable_schedule()->set_frames(5); }), "FOREIGN_POSITION");
  EXPECT_EQ(reason([](auto& r) { r.mutable_options()->set_mode(v1::MODE_SHEAR); }),
            "FOREIGN_POSITION");
  request.mutable_schedule()->set_limit(3);
  request.set_compress(true);
  EXPECT_EQ(CheckFrames(request.image(), request), (std::vector<std::string>{"90", "180"}));

  // Version 0.1 gave out 32 bytes: its version, and at offset 16 the frames done.
  std::string released(32, '\0');
  released[0] = 1, released[16] = 2;
  request.set_position(released);
  EXPECT_EQ(CheckFrames(request.image(), request), std::vector<std::string>{"180"});
}

TEST_F(Loopback, TheClientDrawsTheServersFrames) {
  client::CallOptions here;
  here.draw = client::Draw::kClient;
  for (const v1::Mode mode : {v1::MODE_FILLED, v1::MODE_SHEAR}) {
    v1::StreamFramesRequest request;
    *request.mutable_image() = Noise(41, 30, 3);
    request.mutable_options()->set_mode(mode);
    if (mode == v1::MODE_FILLED) request.mutable_options()->set_border(v1::BORDER_REFLECT);
    request.mutable_schedule()->mutable_from_angle()->set_degrees(29.9);
    request.mutable_schedule()->mutable_every_hinge()->set_at_hinges(true);
    request.mutable_schedule()->set_limit(300);
    client::FrameStream theirs = client_.StreamFrames(request).value();
    client::FrameStream ours = client_.StreamFrames(request, here).value();
    EXPECT_EQ(ours.picture().SerializeAsString(), theirs.picture().SerializeAsString());
    for (int frame = 0; frame < 300; ++frame) {
      ASSERT_TRUE(theirs.Next() && ours.Next()) << ours.status();
      ASSERT_EQ(ours.angle(), theirs.angle());
      ASSERT_TRUE(Copy(ours.bytes()) == Copy(theirs.bytes())) << frame;
      if (frame % 50 == 0 && !ours.position().empty()) {
        request.set_position(ours.position());
        ours = client_.StreamFrames(request, here).value();
      }
    }
    EXPECT_TRUE(!ours.Next() && ours.status().ok());
  }
}

TEST_F(Loopback, PlanesOfWidePixelsTurnAsTheyWouldAlone) {
  v1::RotateRequest request;
  *request.mutable_image() = Noise(9, 3 * 7, 52);
  request.mutable_image()->set_height(7);
  request.mutable_image()->set_planes(3);
  request.mutable_options()->set_fill(std::string(52, 'f'));
  request.mutable_angle()->set_text("hinge:0,1,-1+");
  const client::Rotated all = client_.Rotate(request).value();
  Bytes expected;
  v1::Image plane = request.image();
  const size_t plane_bytes = plane.pixels().size() / 3;
  for (size_t i = 0; i < 3; ++i) {
    plane.set_pixels(request.image().pixels().substr(i * plane_bytes, plane_bytes));
    std::ranges::copy(Expected(plane, all.picture, all.result.angle()),
                      std::back_inserter(expected));
  }
  EXPECT_TRUE(Copy(all.data) == expected);
  client::CallOptions here;
  here.draw = client::Draw::kClient;
  const client::Rotated drawn = client_.Rotate(request, here).value();
  EXPECT_TRUE(drawn.data == all.data);
  EXPECT_EQ(drawn.result.SerializeAsString(), all.result.SerializeAsString());
}

// Large enough for the server to send it in bands, and for its corrections to span messages.
TEST_F(Loopback, AVastPictureIsTheSameFromBandsAndFromAFormula) {
  v1::RotateRequest request;
  *request.mutable_image() = Noise(251, 127, 1);
  request.mutable_options()->set_border(v1::BORDER_WRAP);
  request.mutable_options()->mutable_size()->set_width(400001);
  request.mutable_options()->mutable_size()->set_height(341);
  request.mutable_angle()->set_text("hinge:0,1,-1+");
  client::CallOptions here;
  here.draw = client::Draw::kClient;
  EXPECT_TRUE(client_.Rotate(request).value().data == client_.Rotate(request, here).value().data);
}

}  // namespace
}  // namespace hingerot
