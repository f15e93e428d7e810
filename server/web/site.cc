#include "server/web/site.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <string>

#include "server/web/framing.h"

namespace hingerot::server::web {
namespace {

// The viewer may load its own files and call its own server, and cannot turn text into markup.
constexpr char kContentSecurityPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

std::string MediaType(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  return "image/png";
}

bool IsPathOf(const ViewerPicture& picture, std::string_view path) {
  const std::string wanted = "/picture/" + picture.key;
  return path.size() == wanted.size() &&
         CRYPTO_memcmp(path.data(), wanted.data(), path.size()) == 0;
}

Response Picture(const ViewerPicture& picture) {
  return {200,
          {{"content-type", "application/octet-stream"},
           {"picture-name", PercentEncode(picture.name)},
           {"picture-width", std::to_string(picture.width)},
           {"picture-height", std::to_string(picture.height)}},
          picture.rgba};
}

}  // namespace

Response Page(std::string_view path, const ViewerPicture* picture) {
  const auto asset = std::ranges::find_if(Assets(), [path](const Asset& candidate) {
    return (path == "/" ? "/index.html" : path) == "/" + std::string(candidate.name);
  });
  Response response;
  if (asset != Assets().end()) {
    response = {200, {{"content-type", MediaType(asset->name)}}, std::string(asset->bytes)};
  } else if (picture != nullptr && IsPathOf(*picture, path)) {
    response = Picture(*picture);
  } else {
    return Refusal(404, "there is no such page. The viewer is at /, and calls use POST");
  }
  response.headers.insert(response.headers.end(),
                          {{"cache-control", "no-store"},
                           {"content-security-policy", kContentSecurityPolicy},
                           {"cross-origin-resource-policy", "same-origin"},
                           {"x-content-type-options", "nosniff"}});
  return response;
}

}  // namespace hingerot::server::web
