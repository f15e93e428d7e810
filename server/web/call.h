// One gRPC-Web call.
#pragma once

#include "server/web/framing.h"
#include "server/web/http.h"
#include "server/web/message.h"

namespace hingerot::server {
struct Runtime;
}

namespace hingerot::server::web {

// Runs the call on this thread, and leaves the end of its response queued in `http`. `encoding` is
// that of the request's body, and `headers` go into the response.
void ServeWebCall(Runtime& runtime, HttpStream& http, const Request& request, Encoding encoding,
                  Headers headers);

}  // namespace hingerot::server::web
