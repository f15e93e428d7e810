// Drawing in the client, and servers that are older than an option.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "tests/client/messages.h"

namespace hingerot::client {
namespace {

using Response = v1::StreamFormulasResponse;

template <class Request>
Request Row() {
  Request request;
  request.mutable_image()->set_width(4);
  request.mutable_image()->set_height(1);
  request.mutable_image()->set_pixels("WXYZ");
  request.mutable_options()->set_fill(".");
  return request;
}

CallOptions Here() {
  CallOptions options = Impatient();
  options.draw = Draw::kClient;
  return options;
}

// One frame: the row moved left by one, and its first cell corrected to the last pixel.
std::vector<Response> Shifted() {
  std::vector<Response> messages(2);
  *messages[0].mutable_picture() = Shape(4);
  messages[0].mutable_stream()->set_frame_count(1);
  messages[1].mutable_formula()->mutable_column()->set_constant(0x1p32);
  messages[1].mutable_formula()->mutable_column()->set_per_column(0x1p32);
  messages[1].mutable_corrections()->set_cells(Pack<int32_t>({0, 0, 3, 0}));
  messages[1].mutable_corrections()->set_ends(Pack<uint32_t>({1}));
  messages[1].mutable_frames()->set_count(1);
  messages[1].mutable_frames()->add_angles("1");
  return messages;
}

absl::StatusOr<std::string> Streamed(const std::vector<Response>& messages) {
  absl::StatusOr<FrameStream> stream =
      Serve({Play(messages)}).StreamFrames(Row<v1::StreamFramesRequest>(), Here());
  if (!stream.ok()) return stream.status();
  if (!stream->Next()) return stream->status();
  return std::string(stream->bytes().begin(), stream->bytes().end());
}

TEST(Formulas, AreDrawnWithoutSendingAPixel) {
  EXPECT_EQ(Streamed(Shifted()).value(), "ZYZ.");
  const auto transport = std::make_shared<ScriptedTransport>(std::vector{Play(Shifted())}, 3);
  EXPECT_EQ(Client(transport).Rotate(Row<v1::RotateRequest>(), Here()).value().data, "ZYZ.");
  EXPECT_EQ(transport->requests().at(0).find("WXYZ"), std::string::npos);
}

TEST(Formulas, AreRefusedWithAnyNumberOutOfRange) {
  const auto cells = [](const std::vector<int32_t>& numbers) {
    return [numbers](Response& r) { r.mutable_corrections()->set_cells(Pack(numbers)); };
  };
  const std::function<void(Response&)> spoilers[] = {
      cells({4, 0, 0, 0}),
      cells({-1, 0, 0, 0}),
      cells({0, 1, 0, 0}),
      cells({0, 0, 0}),
      [](Response& r) { r.clear_formula(); },
      [](Response& r) { r.mutable_formula()->mutable_row()->set_constant(NAN); },
      [](Response& r) { r.mutable_formula()->mutable_row()->set_constant(0.5); },
      [](Response& r) { r.mutable_formula()->mutable_row()->set_per_row(0x1p33); },
      [](Response& r) { r.mutable_formula()->add_shears()->set_denominator(0); },
      [](Response& r) { r.mutable_formula()->add_shears()->set_denominator(UINT32_MAX); },
  };
  for (const auto& spoil : spoilers) {
    std::vector<Response> messages = Shifted();
    spoil(messages[1]);
    EXPECT_TRUE(absl::IsInternal(Streamed(messages).status())) << messages[1].DebugString();
    EXPECT_TRUE(absl::IsInternal(
        Serve({Play(messages)}).Rotate(Row<v1::RotateRequest>(), Here()).status()));
  }
}

TEST(Formulas, MayNameAnySource) {
  std::vector<Response> messages = Shifted();
  messages[1].mutable_corrections()->set_cells(Pack<int32_t>({1, 0, INT32_MIN, INT32_MAX}));
  EXPECT_EQ(Streamed(messages).value(), "X.Z.");
}

// Version 0.1 skips fields that it does not know, and answers as if they were absent.
TEST(AnOlderServer, IsNotTakenAtItsWordForASizeOrABorder) {
  v1::RotateResponse answer;
  *answer.mutable_picture() = Shape(4);
  answer.mutable_result()->set_data_bytes(4);
  answer.set_data("WXYZ");
  const auto ask = [&](auto change) {
    auto rotate = Row<v1::RotateRequest>();
    auto stream = Row<v1::StreamFramesRequest>();
    change(*rotate.mutable_options());
    change(*stream.mutable_options());
    const absl::StatusCode code = Serve({Play(std::vector{answer})}).Rotate(rotate).status().code();
    EXPECT_EQ(Serve({Play(std::vector{Shifted()[0]})}).StreamFrames(stream).status().code(), code);
    return code;
  };
  using Code = absl::StatusCode;
  EXPECT_EQ(ask([](auto& o) { o.set_border(v1::BORDER_CONSTANT); }), Code::kOk);
  EXPECT_EQ(ask([](auto& o) { o.set_border(v1::BORDER_WRAP); }), Code::kUnimplemented);
  EXPECT_EQ(ask([](auto& o) { o.mutable_size()->set_width(4), o.mutable_size()->set_height(1); }),
            Code::kUnimplemented);
}

}  // namespace
}  // namespace hingerot::client
