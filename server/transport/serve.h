// One call from its headers to its status, whichever protocol carries it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/transport/connection.h"
#include "server/transport/runtime.h"

namespace hingerot::server {

inline constexpr char kServiceName[] = "hingerot.v1.RotationService";

// What is left for the protocol to send.
struct Ending {
  absl::Status status;       // Its message is valid UTF-8, and short enough for a trailer.
  std::string details = {};  // For grpc-status-details-bin, unless empty.
  // If the call was cut inside a message: the most memory that the pieces of it keep alive.
  uint64_t unsent_bytes = 0;
};

// Checks the token, admits the call, reads its request, runs its handler on this thread, and tells
// the runtime's observer. `path` is such as "/hingerot.v1.RotationService/Rotate"; one that names
// no method is UNIMPLEMENTED. It throws nothing, and leaves `connection` alone once it returns.
Ending ServeCall(Runtime& runtime, std::string_view path, Connection& connection);

// Such as "Rotate". They live as long as the program.
std::vector<std::string_view> MethodNames();

}  // namespace hingerot::server
