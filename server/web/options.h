// The settings of the web port.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace hingerot::server {

struct ViewerPicture {
  // It is served at /picture/KEY, with no token. The viewer takes KEY from its own address, /#KEY.
  std::string key;
  std::string name;
  uint32_t width = 0;
  uint32_t height = 0;
  std::string rgba;  // One byte a sample, with straight alpha.
};

struct WebOptions {
  // HOST:PORT, or [HOST]:PORT for IPv6. Port 0 picks a free one. Empty: there is no web port.
  std::string listen;
  // Other sites whose pages may call, such as "https://example.com". "*" stands for all.
  std::vector<std::string> origins;
  // The most connections open at once. Each has a thread.
  uint32_t connections = 512;
  // How long a connection may take to send a request's headers, or to take the end of a response.
  uint32_t idle_seconds = 60;
  // What the viewer opens with, in place of its sample.
  std::shared_ptr<const ViewerPicture> picture;
};

}  // namespace hingerot::server
