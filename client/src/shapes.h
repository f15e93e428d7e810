// Checks on the first message of a response, made before anything is allocated for it.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "hingerot/client/options.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client::internal {

inline constexpr uint32_t kMaxPixelBytes = 4096;

// UNIMPLEMENTED unless `picture` confirms each of the options that an older server would ignore.
absl::Status CheckConfirmed(const v1::PictureOptions& asked, const v1::PictureInfo& picture);

// The size in bytes of the buffer that a shape describes, if it is consistent and within the cap.
absl::StatusOr<uint64_t> BufferBytes(const v1::PictureInfo& picture, const CallOptions& options);
absl::StatusOr<uint64_t> BufferBytes(const v1::MapInfo& map, const CallOptions& options);

absl::Status CheckBufferCap(uint64_t bytes, const CallOptions& options);

}  // namespace hingerot::client::internal
