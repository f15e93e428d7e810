// Metadata as bytes, for hingerot.v1.Image.metadata. Saved states hold these bytes, so every later
// release must read them: docs/formats.md gives the layout.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

std::string EncodeMetadata(const Metadata& metadata);

// `bytes` may be anything. Those that are empty or another client's give the default metadata;
// ours that are damaged or too new give an error. Whether the result suits a picture is a question
// for Validate, which every writer asks.
absl::StatusOr<Metadata> DecodeMetadata(std::string_view bytes);

}  // namespace hingerot::files
