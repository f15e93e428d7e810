// HTTP requests and responses, as plain values.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hingerot::server::web {

// Names are in lower case.
using Headers = std::vector<std::pair<std::string, std::string>>;

// All of a request but its body.
struct Request {
  std::string method;
  std::string path;  // Without the query.
  Headers headers;

  // The first value, or empty.
  std::string Header(std::string_view name) const {
    for (const auto& [key, value] : headers) {
      if (key == name) return value;
    }
    return "";
  }
};

struct Response {
  int status = 200;
  Headers headers = {};
  std::string body = {};
};

// A response that says, as plain text, why a request is not served.
inline Response Refusal(int status, std::string_view why) {
  return {status,
          {{"content-type", "text/plain; charset=utf-8"}, {"x-content-type-options", "nosniff"}},
          std::string(why) + "\n"};
}

}  // namespace hingerot::server::web
