// What the library makes of a server's messages, sound or not.
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "client/src/wire.h"
#include "hingerot/client/client.h"
#include "tests/client/messages.h"

namespace hingerot::client {
namespace {

using Response = v1::StreamFramesResponse;
using Strings = std::vector<std::string>;

Response Header(uint64_t frames, const v1::PictureInfo& picture = Shape(4)) {
  Response response;
  *response.mutable_picture() = picture;
  response.mutable_stream()->set_frame_count(frames);
  return response;
}

// Frame i has the angle "i", and the position after it is "after i".
void Name(Response& response, uint64_t first, uint32_t count) {
  v1::Frames& frames = *response.mutable_frames();
  frames.set_first_index(first);
  frames.set_count(count);
  for (uint32_t i = 0; i < count; ++i) frames.add_angles(std::to_string(first + i));
  frames.set_position("after " + std::to_string(first + count - 1));
}

Response Key(const std::string& chunk, std::optional<uint64_t> completes = std::nullopt) {
  Response response;
  response.set_key(chunk);
  if (completes) Name(response, *completes, 1);
  return response;
}

Response Delta(const std::vector<uint32_t>& cells, const std::string& values,
               const std::vector<uint32_t>& ends, uint64_t first = 0) {
  Response response;
  response.mutable_delta()->set_cells(Pack(cells));
  response.mutable_delta()->set_values(values);
  response.mutable_delta()->set_ends(Pack(ends));
  if (!ends.empty()) Name(response, first, ends.size());
  return response;
}

// Frames abcd, Xbcd, Xbcd, XYZW and 1234. The fourth is spread over three messages.
std::vector<Response> Sound() {
  return {Header(5),           Key("ab"),
          Key("cd", 0),        Delta({0, 1}, "XY", {1, 1}, 1),
          Delta({2}, "Z", {}), Delta({3}, "W", {1}, 3),
          Key("1234", 4)};
}

const Strings kSoundFrames = {"abcd", "Xbcd", "Xbcd", "XYZW", "1234"};

struct Outcome {
  Strings frames;
  absl::Status status;
};

Outcome Pull(const Client& client, const CallOptions& options = Impatient()) {
  absl::StatusOr<FrameStream> stream = client.StreamFrames({}, options);
  if (!stream.ok()) return {{}, stream.status()};
  Strings frames;
  while (stream->Next()) {
    EXPECT_EQ(stream->index(), frames.size());
    EXPECT_EQ(stream->angle(), std::to_string(frames.size()));
    frames.emplace_back(stream->bytes().begin(), stream->bytes().end());
  }
  const absl::Status status = stream->status();
  EXPECT_FALSE(stream->Next());
  EXPECT_EQ(stream->status(), status);
  return {frames, status};
}

bool Says(const absl::Status& status, const std::string& words) {
  return std::string(status.message()).find(words) != std::string::npos;
}

TEST(Frames, AreTheSameHoweverTheBytesArrive) {
  for (const size_t piece_bytes : {1, 2, 7, 1000}) {
    const Outcome outcome = Pull(Serve({Play(Sound())}, piece_bytes));
    EXPECT_EQ(outcome.frames, kSoundFrames);
    EXPECT_TRUE(outcome.status.ok()) << outcome.status;
  }
}

TEST(Frames, MatchAPlainModelForEveryPixelSize) {
  std::mt19937 random(1);
  for (uint32_t size = 1; size <= 32; ++size) {
    constexpr uint32_t kWidth = 9;
    std::string model(kWidth * size, '.');
    Strings expected = {model};
    std::vector<uint32_t> cells, ends;
    std::string values;
    while (expected.size() < 20) {
      for (uint32_t writes = random() % 4; writes > 0; --writes) {
        cells.push_back(random() % kWidth);
        for (uint32_t i = 0; i < size; ++i) {
          values += model[cells.back() * size + i] = static_cast<char>(random());
        }
      }
      ends.push_back(cells.size());
      expected.push_back(model);
    }
    const std::vector<Response> messages = {Header(20, Shape(kWidth, size)), Key(expected[0], 0),
                                            Delta(cells, values, ends, 1)};
    EXPECT_EQ(Pull(Serve({Play(messages)}, 50)).frames, expected) << size;
  }
}

TEST(Frames, SkipWhatALaterReleaseAdds) {
  Script script = Play(Sound());
  for (std::string& message : script.messages) message += "\x78\x05\x82\x01\x02hi";
  script.messages.insert(script.messages.begin() + 2, {"", "\x78\x05"});
  EXPECT_EQ(Pull(Serve({script})).frames, kSoundFrames);
}

TEST(Frames, AreNamedByHingesOnTheirLattice) {
  std::vector<Response> messages = {Header(4), Key("abcd", 0), Delta({}, "", {0, 0, 0}, 1)};
  messages[0].mutable_picture()->set_lattice(v1::LATTICE_CORNER);
  v1::Frames& frames = *messages[2].mutable_frames();
  frames.clear_angles();
  frames.set_hinges(Pack<int32_t>({1, 3, 1, 1, 3, 1, -2, 3, -2}));
  frames.set_sides(Pack<int8_t>({-1, 0, 1}));
  FrameStream stream = *Serve({Play(messages)}).StreamFrames({});
  Strings angles, positions;
  while (stream.Next()) {
    angles.push_back(stream.angle());
    positions.push_back(stream.position());
  }
  EXPECT_EQ(angles, (Strings{"0", "corner:1,3,1-", "corner:1,3,1", "corner:-2,3,-2+"}));
  EXPECT_EQ(positions, (Strings{"after 0", "", "", "after 3"}));
}

TEST(Frames, MalformedOnesAreRefusedWithTheCause) {
  using Messages = std::vector<Response>;
  const std::vector<std::pair<std::string, std::function<void(Messages&)>>> faults = {
      {"shape must come", [](Messages& m) { m.erase(m.begin()); }},
      {"shape must come", [](Messages& m) { m[4] = Header(5); }},
      {"impossible size", [](Messages& m) { m[0].mutable_picture()->set_height(0); }},
      {"impossible size", [](Messages& m) { m[0].mutable_picture()->set_width(UINT32_MAX); }},
      {"pixel type", [](Messages& m) { m[0].mutable_picture()->set_channels(2); }},
      {"client's limit", [](Messages& m) { m[0].mutable_picture()->set_height(1 << 20); }},
      {"metadata is too long", [](Messages& m) { m[0].mutable_picture()->set_metadata_bytes(-1); }},
      {"metadata is cut", [](Messages& m) { m[0].mutable_picture()->set_metadata_bytes(1); }},
      {"too much metadata", [](Messages& m) { m[0].set_metadata("m"); }},
      {"too long", [](Messages& m) { m[2].set_key("cde"); }},
      {"wrong length", [](Messages& m) { m[2].set_key("c"); }},
      {"wrong length", [](Messages& m) { m[2].clear_frames(); }},
      {"no key frame", [](Messages& m) { m.erase(m.begin() + 1, m.begin() + 3); }},
      {"no key frame", [](Messages& m) { m[4] = Key("ab"); }},
      {"both a key", [](Messages& m) { m[3].set_key("abcd"); }},
      {"outside the frame", [](Messages& m) { m[4] = Delta({4}, "Z", {}); }},
      {"disagree", [](Messages& m) { m[3].mutable_delta()->set_values("X"); }},
      {"disagree", [](Messages& m) { m[3].mutable_delta()->mutable_cells()->push_back(0); }},
      {"disagree", [](Messages& m) { m[3].mutable_frames()->set_count(0x40000002); }},
      {"out of order",
       [](Messages& m) {
         m[3] = Delta({0, 1}, "XY", {2, 1}, 1);
       }},
      {"out of order",
       [](Messages& m) {
         m[3] = Delta({0, 1}, "XY", {1, 3}, 1);
       }},
      {"no angle", [](Messages& m) { m[3].mutable_frames()->clear_angles(); }},
      {"no angle", [](Messages& m) { m[3].mutable_frames()->set_hinges(std::string(24, 1)); }},
      {"in place of frame 1", [](Messages& m) { m[3].mutable_frames()->set_first_index(2); }},
      {"more frames", [](Messages& m) { m[0] = Header(4); }},
      {"ended early", [](Messages& m) { m.pop_back(); }},
      {"ended early", [](Messages& m) { m.push_back(Key("ab")); }},
      {"ended early", [](Messages& m) { m.clear(); }},
  };
  CallOptions options = Impatient();
  options.max_buffer_bytes = 1 << 20;
  for (const auto& [cause, damage] : faults) {
    Messages messages = Sound();
    damage(messages);
    const Outcome outcome = Pull(Serve({Play(messages)}), options);
    EXPECT_TRUE(Says(outcome.status, cause)) << cause << " | " << outcome.status;
    ASSERT_LE(outcome.frames.size(), kSoundFrames.size());
    EXPECT_TRUE(std::equal(outcome.frames.begin(), outcome.frames.end(), kSoundFrames.begin()));
  }
}

TEST(Frames, AMessageCutAnywhereIsRefused) {
  const Script sound = Play(Sound());
  for (size_t i = 0; i < sound.messages.size(); ++i) {
    for (size_t length = 1; length < sound.messages[i].size(); ++length) {
      Script script = sound;
      script.messages[i].resize(length);
      EXPECT_TRUE(absl::IsInternal(Pull(Serve({script})).status)) << i << " at " << length;
    }
  }
}

TEST(Resuming, LosesAndRepeatsNothingWhereverTheStreamBreaks) {
  constexpr uint64_t kFramesBefore[] = {0, 0, 0, 1, 3, 3, 4, 5};
  for (size_t cut = 0; cut < std::size(kFramesBefore); ++cut) {
    const uint64_t done = kFramesBefore[cut];
    std::vector<Response> first = Sound();
    first.resize(cut);
    std::vector<Response> second = {Header(5)};
    for (uint64_t i = done; i < 5; ++i) second.push_back(Key(kSoundFrames[i], i));
    const auto transport = std::make_shared<ScriptedTransport>(
        std::vector{Play(first, absl::InternalError("RST_STREAM")), Play(second)}, 5);
    const Outcome outcome = Pull(Client(transport));
    EXPECT_EQ(outcome.frames, kSoundFrames) << cut;
    EXPECT_TRUE(outcome.status.ok()) << outcome.status;
    v1::StreamFramesRequest request;
    ASSERT_TRUE(request.ParseFromString(transport->requests().at(1)));
    EXPECT_EQ(request.position(), done == 0 ? "" : "after " + std::to_string(done - 1));
  }
}

TEST(Resuming, RefusesAStreamThatDoesNotContinueThisOne) {
  const Script broken = Play<Response>({Header(5), Key("abcd", 0)}, absl::UnavailableError(""));
  const std::vector<std::pair<std::string, std::vector<Response>>> sequels = {
      {"another shape", {Header(5, Shape(2, 2)), Key("Xbcd", 1)}},
      {"frame 0 came in place of frame 1", {Header(5), Key("abcd", 0)}},
      {"no key frame", {Header(5), Delta({0}, "X", {1}, 1)}},
  };
  for (const auto& [cause, sequel] : sequels) {
    const Outcome outcome = Pull(Serve({broken, Play(sequel)}));
    EXPECT_EQ(outcome.frames, Strings{"abcd"});
    EXPECT_TRUE(Says(outcome.status, cause)) << outcome.status;
  }
}

TEST(Resuming, IsBoundedOnlyWhileThereIsNoProgress) {
  CallOptions options = Impatient();
  options.retry.max_retries = 2;
  std::vector<Script> scripts;
  for (uint64_t i = 0; i < 4; ++i) {
    scripts.push_back(Play<Response>({Header(5), Key(kSoundFrames[i], i)}, absl::UnknownError("")));
  }
  const auto transport = std::make_shared<ScriptedTransport>(scripts, 5);
  const Outcome outcome = Pull(Client(transport), options);
  EXPECT_EQ(outcome.frames.size(), 4);
  EXPECT_TRUE(absl::IsUnavailable(outcome.status)) << outcome.status;
  EXPECT_EQ(transport->requests().size(), 6);
}

TEST(Resuming, IsNotTriedAfterARefusalOrWithoutAPosition) {
  const absl::Status refusal = absl::ResourceExhaustedError("full");
  EXPECT_EQ(Pull(Serve({{{}, refusal}, Play(Sound())})).status, refusal);
  std::vector<Response> messages = {Header(5), Key("abcd", 0)};
  messages[1].mutable_frames()->clear_position();
  const Outcome outcome = Pull(Serve({Play(messages, absl::UnavailableError("")), Play(Sound())}));
  EXPECT_TRUE(absl::IsUnavailable(outcome.status)) << outcome.status;
}

TEST(Resuming, GoesOnWhenTheServerGaveUpOnAPausedReader) {
  const absl::Status stall = absl::DeadlineExceededError("the client read nothing");
  const Outcome outcome = Pull(Serve({Play<Response>({Header(2), Key("abcd", 0)}, stall),
                                      Play<Response>({Header(2), Key("efgh", 1)})}));
  EXPECT_EQ(outcome.frames, (Strings{"abcd", "efgh"}));
  EXPECT_TRUE(outcome.status.ok()) << outcome.status;
  EXPECT_EQ(Pull(Serve({{{}, stall}, Play(Sound())})).status, stall);
}

TEST(Resuming, KeepsMetadataWhole) {
  Response header = Header(1);
  header.mutable_picture()->set_metadata_bytes(4);
  header.set_metadata("me");
  Response rest = Key("abcd", 0);
  rest.set_metadata("ta");
  const Client client =
      Serve({Play<Response>({header}, absl::UnavailableError("")), Play<Response>({header, rest})});
  FrameStream stream = *client.StreamFrames({}, Impatient());
  EXPECT_EQ(stream.metadata(), "meta");
  EXPECT_TRUE(stream.Next());
}

TEST(Maps, GivePointsAndCheckTheirRows) {
  v1::StreamMapsResponse key;
  key.mutable_map()->set_point_count(2);
  key.mutable_map()->add_first_p(0);
  key.mutable_map()->add_row_length(2);
  key.mutable_stream()->set_frame_count(2);
  key.set_key(Pack<int16_t>({0, 0, 1, 0}));
  *key.mutable_frames() = Key("", 0).frames();
  Script script = Play(std::vector{key});
  script.messages.push_back(Delta({1}, Pack<int16_t>({-3, 7}), {1}, 1).SerializeAsString());
  MapStream stream = *Serve({script}).StreamMaps({});
  ASSERT_TRUE(stream.Next() && stream.Next());
  EXPECT_EQ(stream.point(1).x, -3);
  EXPECT_EQ(stream.point(1).y, 7);

  key.mutable_map()->set_row_length(0, 3);
  EXPECT_TRUE(Says(Serve({Play(std::vector{key})}).StreamMaps({}).status(), "do not add up"));
}

TEST(Rotate, StartsAfreshAfterABreakAndChecksTheLength) {
  v1::RotateResponse head, tail;
  *head.mutable_picture() = Shape(4);
  head.mutable_result()->set_data_bytes(4);
  head.set_data("ab");
  tail.set_data("cd");
  const auto rotate = [](std::vector<Script> scripts) {
    return Serve(std::move(scripts)).Rotate({}, Impatient());
  };
  const Script broken = Play(std::vector{head}, absl::UnavailableError(""));
  EXPECT_EQ(rotate({broken, Play(std::vector{head, tail})})->data, "abcd");
  EXPECT_TRUE(Says(rotate({Play(std::vector{head})}).status(), "ended early"));
  EXPECT_TRUE(Says(rotate({Play(std::vector{head, tail, tail})}).status(), "more data"));
  head.mutable_result()->set_data_bytes(2);
  EXPECT_TRUE(Says(rotate({Play(std::vector{head})}).status(), "does not fit"));
}

v1::ListHingesResponse OneHinge(int32_t number) {
  v1::ListHingesResponse response;
  response.set_hinges(Pack<int32_t>({number, 0, 0}));
  response.set_degrees(Pack<double>({number * 1.5}));
  response.set_count(number);
  response.set_position("after " + std::to_string(number));
  return response;
}

TEST(Hinges, ResumeAndRefuseAGap) {
  const auto transport = std::make_shared<ScriptedTransport>(
      std::vector{Play(std::vector{OneHinge(1), OneHinge(2)}, absl::CancelledError("")),
                  Play(std::vector{OneHinge(3), OneHinge(5)})},
      4);
  HingeStream stream = *Client(transport).ListHinges({}, Impatient());
  for (const int32_t number : {1, 2, 3}) {
    ASSERT_TRUE(stream.Next());
    EXPECT_EQ(stream.triple(), (Triple{number, 0, 0}));
    EXPECT_EQ(stream.degrees(), number * 1.5);
  }
  EXPECT_FALSE(stream.Next());
  EXPECT_TRUE(Says(stream.status(), "does not follow"));
  v1::ListHingesRequest request;
  ASSERT_TRUE(request.ParseFromString(transport->requests().at(1)));
  EXPECT_EQ(request.position(), "after 2");
}

TEST(Align, ReportsProgressWithinBoundsAndNeedsAResult) {
  std::vector<v1::AlignResponse> messages(3);
  messages[0].mutable_progress()->set_fraction(0.5);
  messages[1].mutable_progress()->set_fraction(7);
  messages[2].mutable_result()->set_radius(9);
  std::vector<double> seen;
  EXPECT_EQ(Serve({Play(messages)}).Align({}, [&](double part) { seen.push_back(part); })->radius(),
            9);
  EXPECT_EQ(seen, (std::vector{0.5, 1.0}));
  messages.pop_back();
  EXPECT_TRUE(Says(Serve({Play(messages)}).Align({}).status(), "missing"));
}

TEST(Requests, ShareTheirPixelsAndSerializeAsUsual) {
  const auto message = std::make_shared<v1::RotateRequest>();
  message->mutable_image()->set_pixels(std::string(100'000, 'p'));
  message->mutable_image()->set_metadata("after the pixels");
  message->mutable_angle()->set_text("30");
  const internal::Request request = *internal::Serialize(message);
  std::string joined;
  bool shared = false;
  for (const internal::SharedPiece& piece : request) {
    joined += piece.bytes;
    shared |= piece.bytes.data() == message->image().pixels().data();
  }
  EXPECT_TRUE(shared);
  EXPECT_EQ(joined, message->SerializeAsString());
}

}  // namespace
}  // namespace hingerot::client
