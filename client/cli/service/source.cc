#include "client/cli/service/source.h"

#include "client/files/pixels/metadata.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {

absl::StatusOr<files::PictureInfo> Source::Describe(const v1::PictureInfo& answer,
                                                    const std::string& state_metadata) const {
  if (answer.layers() != (options.second_layer() ? 2 : 1)) {
    return absl::InternalError("the server sent the wrong number of layers");
  }
  if (picture) return ToPictureInfo(answer, picture->info.metadata);
  HINGEROT_ASSIGN_OR_RETURN(files::Metadata metadata, files::DecodeMetadata(state_metadata));
  return ToPictureInfo(answer, std::move(metadata));
}

}  // namespace hingerot::cli
