// The pages of the web port.
#pragma once

#include <span>
#include <string_view>

#include "server/web/message.h"
#include "server/web/options.h"

namespace hingerot::server::web {

struct Asset {
  std::string_view name;
  std::string_view bytes;
};

// The files of client/viewer. embed.cmake writes the definition.
std::span<const Asset> Assets();

// The answer to a GET: a file of the viewer, or the picture that it opens with, which may be null.
Response Page(std::string_view path, const ViewerPicture* picture);

}  // namespace hingerot::server::web
