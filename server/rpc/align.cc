#include "server/rpc/handlers.h"

namespace hingerot::server {

absl::Status HandleAlign(const v1::AlignRequest&, Call&) {
  return absl::UnimplementedError("Align is not implemented");
}

}  // namespace hingerot::server
