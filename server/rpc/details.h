// Faults, as the status details that gRPC clients in any language can read.
#pragma once

#include <string>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}

namespace hingerot::server {

// Lengthens the name of the field at fault to its path in `request`: "step" to "schedule.step".
// A name that the request has no field for is dropped.
absl::Status WithFieldPath(const absl::Status& status, const google::protobuf::Message& request);

// A serialized google.rpc.Status, for the trailer grpc-status-details-bin. An error that has no
// reason of its own gets the one that its code implies; where there is none, this is empty.
std::string StatusDetails(const absl::Status& status);

}  // namespace hingerot::server
