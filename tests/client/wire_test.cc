#include "client/src/wire.h"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "google/protobuf/empty.pb.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client::internal {
namespace {

using namespace std::string_literals;

const std::string kKey = "\x32\x03key";

TEST(SplitResponse, PassesOverUnknownFieldsOfEveryType) {
  for (const std::string& unknown : {"\x78\xFF\x01"s, "\x79" + std::string(8, 'x'), "\x7A\x02xx"s,
                                     "\x7Dxxxx"s, "\x7B\x32\x01x\x73\x74\x7C"s}) {
    const std::string message = unknown + kKey + unknown;
    const absl::StatusOr<Parts> parts = SplitResponse({message});
    ASSERT_TRUE(parts.ok()) << parts.status();
    EXPECT_EQ(parts->payload, Pieces{"key"});
  }
}

TEST(SplitResponse, RefusesGroupsNestedWithoutEnd) {
  const std::string message = std::string(1 << 20, '\x7B') + std::string(1 << 20, '\x7C');
  EXPECT_FALSE(SplitResponse({message}).ok());
}

TEST(SplitResponse, AcceptsWhatProtobufAccepts) {
  const std::string alphabet = "\x00\x01\x02\x32\x73\x74\x78\x79\x7A\x7B\x7C\x7D\x7E"s;
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string message(random() % 7, '\0');
    for (char& byte : message) byte = alphabet[random() % alphabet.size()];
    const bool valid = google::protobuf::Empty().ParseFromString(message);
    ASSERT_EQ(SplitResponse({message}).ok(), valid) << testing::PrintToString(message);
    accepted += valid && !message.empty();
  }
  EXPECT_GT(accepted, 500);
}

TEST(SerializeField, OverridesAnEarlierValue) {
  v1::StreamFramesRequest request;
  request.set_position("old");
  const std::string position(300, 'p');
  const SharedPiece field = SerializeField(request.kPositionFieldNumber, position);
  ASSERT_TRUE(request.ParseFromString(request.SerializeAsString().append(field.bytes)));
  EXPECT_EQ(request.position(), position);
}

}  // namespace
}  // namespace hingerot::client::internal
