// Prints the four quarter turns of the picture ab/cd, from the server at argv[1].
#include <iostream>
#include <string>

#include "hingerot/client/client.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const auto client = hingerot::client::Client::Connect({.address = argv[1]});
  if (!client.ok()) return 1;
  hingerot::v1::StreamFramesRequest request;
  request.mutable_image()->set_width(2);
  request.mutable_image()->set_height(2);
  request.mutable_image()->set_pixels("abcd");
  request.mutable_schedule()->set_frames(4);
  request.mutable_options()->set_canvas(hingerot::v1::CANVAS_SAME);
  auto frames = client->StreamFrames(request);
  if (!frames.ok()) return 1;
  while (frames->Next()) {
    std::cout << std::string(frames->bytes().begin(), frames->bytes().end()) << '\n';
  }
  return frames->status().ok() ? 0 : 1;
}
