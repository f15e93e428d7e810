// One function for each RPC that computes: validate, delegate to the core, write the responses.
#pragma once

#include "absl/status/status.h"
#include "hingerot/v1/rotation.pb.h"
#include "server/rpc/call.h"

namespace hingerot::server {

absl::Status HandleStreamFrames(const v1::StreamFramesRequest& request, Call& call);
absl::Status HandleStreamFormulas(const v1::StreamFormulasRequest& request, Call& call);
absl::Status HandleStreamMaps(const v1::StreamMapsRequest& request, Call& call);
absl::Status HandleRotate(const v1::RotateRequest& request, Call& call);
absl::Status HandleListHinges(const v1::ListHingesRequest& request, Call& call);
absl::Status HandleLocate(const v1::LocateRequest& request, Call& call);
absl::Status HandleAlign(const v1::AlignRequest& request, Call& call);

}  // namespace hingerot::server
