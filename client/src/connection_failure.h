// Why a connection could not be made, in a few words.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "client/src/connection.h"

namespace hingerot::client::internal {

// `account` is gRPC's, which lists addresses and nested statuses, and says nothing of dates.
// `server_chain` fetches the server's certificates as PEM, or gives nothing. It is called only if
// a TLS handshake failed.
std::string ExplainFailure(std::string_view account, const Credentials& credentials,
                           const std::function<std::string()>& server_chain);

}  // namespace hingerot::client::internal
