// Which pages may use the web port. A browser lets any site send requests to any address, this
// machine's included, and tells the server whose they are in the Origin and Host headers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/transport/address.h"
#include "server/web/message.h"

namespace hingerot::server::web {

// Immutable.
class Policy {
 public:
  // Whether the text is "*", or SCHEME://HOST with perhaps a port.
  static bool CanList(const std::string& origin);

  // `origins` are as in WebOptions. One that is malformed matches nothing.
  Policy(const std::vector<std::string>& origins, const ListenAddress& address, bool tls);

  // The refusal of a request from an origin that is neither the port's own nor listed. On loopback
  // the Host must be this machine's, or a listed origin's: a site that points its own name at
  // 127.0.0.1 would otherwise pass for the port's own origin.
  std::optional<Response> Refuse(const Request& request) const;

  // What lets a page read the response to a request that was not refused.
  Headers CorsHeaders(const Request& request) const;

  // The answer to an OPTIONS request that was not refused.
  Response Preflight(const Request& request) const;

 private:
  bool Lists(const std::string& origin) const;

  std::vector<std::string> origins_;  // As browsers write them.
  std::vector<std::string> hosts_;    // Without ports.
  const bool loopback_;
  const bool tls_;
};

}  // namespace hingerot::server::web
