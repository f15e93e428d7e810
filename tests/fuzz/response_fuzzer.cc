// Any bytes, as a server's responses to the client library. The first byte picks the call and the
// second the size of the pieces. Each message then follows its length in one byte, and a length of
// 255 breaks the connection.
#include <numeric>

#include "hingerot/client/client.h"
#include "tests/client/scripted_transport.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/quiet_protobuf.h"

namespace hingerot::client {
namespace {

volatile uint64_t sink;

std::vector<Script> ToScripts(std::string_view bytes) {
  std::vector<Script> scripts(1);
  while (!bytes.empty()) {
    const auto length = static_cast<uint8_t>(bytes[0]);
    bytes.remove_prefix(1);
    if (length == 255) {
      scripts.back().end = absl::UnavailableError("broken");
      scripts.emplace_back();
    } else {
      bytes.remove_prefix(scripts.back().messages.emplace_back(bytes.substr(0, length)).size());
    }
  }
  return scripts;
}

void PullFrames(BufferStream& stream, size_t bytes) {
  for (uint64_t index = 0; stream.Next(); ++index) {
    FUZZ_CHECK(stream.index() == index && stream.bytes().size() == bytes);
    sink = std::accumulate(stream.bytes().begin(), stream.bytes().end(), stream.angle().size());
  }
  FUZZ_CHECK(!stream.Next());
}

size_t Bytes(const v1::PictureInfo& picture) {
  return size_t{picture.width()} * picture.height() * picture.layers() * picture.pixel_bytes();
}

template <class Request>
Request WithImage() {
  Request request;
  request.mutable_image()->set_width(3);
  request.mutable_image()->set_height(2);
  request.mutable_image()->set_pixels("pixels");
  return request;
}

void Call(const Client& client, int which, CallOptions options) {
  if (which >= 5) options.draw = Draw::kClient;
  if (which == 0 || which == 5) {
    auto stream = client.StreamFrames(WithImage<v1::StreamFramesRequest>(), options);
    if (stream.ok()) PullFrames(*stream, Bytes(stream->picture()));
  } else if (which == 1) {
    auto stream = client.StreamMaps({}, options);
    if (stream.ok()) PullFrames(*stream, stream->map().point_count() * sizeof(MapPoint));
  } else if (which == 2 || which == 6) {
    const auto rotated = client.Rotate(WithImage<v1::RotateRequest>(), options);
    FUZZ_CHECK(!rotated.ok() || rotated->data.size() == Bytes(rotated->picture));
  } else if (which == 3) {
    auto stream = client.ListHinges({}, options);
    while (stream.ok() && stream->Next()) sink = (stream->triple().k > 0) + (stream->degrees() > 0);
  } else {
    const auto check = [](double part) { FUZZ_CHECK(part >= 0 && part <= 1); };
    client.Align({}, check, options).IgnoreError();
  }
}

}  // namespace
}  // namespace hingerot::client

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot::client;
  if (size < 2) return 0;
  hingerot::testing::QuietProtobuf();
  CallOptions options = Impatient();
  options.max_buffer_bytes = 1 << 16;
  const Client client(std::make_shared<ScriptedTransport>(
      ToScripts(hingerot::testing::AsText(data + 2, size - 2)), data[1] + 1));
  Call(client, data[0] % 7, options);
  return 0;
}
