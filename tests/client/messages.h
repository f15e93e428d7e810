// Messages for a scripted server to play.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "tests/client/scripted_transport.h"

namespace hingerot::client {

template <typename T>
std::string Pack(const std::vector<T>& values) {
  std::string packed(values.size() * sizeof(T), '\0');
  std::copy_n(reinterpret_cast<const char*>(values.data()), packed.size(), packed.begin());
  return packed;
}

template <typename Message>
Script Play(const std::vector<Message>& messages, absl::Status end = absl::OkStatus()) {
  Script script{{}, std::move(end)};
  for (const Message& message : messages) script.messages.push_back(message.SerializeAsString());
  return script;
}

inline Client Serve(std::vector<Script> scripts, size_t piece_bytes = 3) {
  return Client(std::make_shared<ScriptedTransport>(std::move(scripts), piece_bytes));
}

inline v1::PictureInfo Shape(uint32_t width, uint32_t pixel_bytes = 1) {
  v1::PictureInfo picture;
  picture.set_width(width);
  picture.set_height(1);
  picture.set_layers(1);
  picture.set_channels(pixel_bytes);
  picture.set_pixel_bytes(pixel_bytes);
  return picture;
}

}  // namespace hingerot::client
