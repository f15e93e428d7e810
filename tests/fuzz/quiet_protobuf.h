#pragma once

#include <google/protobuf/message.h>

namespace hingerot::testing {

// Protobuf complains of each string that is not UTF-8. Later releases have no such switch.
inline void QuietProtobuf() {
#if GOOGLE_PROTOBUF_VERSION < 4022000
  google::protobuf::SetLogHandler(nullptr);
#endif
}

}  // namespace hingerot::testing
