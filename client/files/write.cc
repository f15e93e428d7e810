#include "client/files/write.h"

#include "client/files/sinks/sink.h"

namespace hingerot::files {

absl::Status CheckPictureFormat(const std::string& path, const WriteOptions& options) {
  return FindDestination(path, {options}).status();
}

absl::StatusOr<Notes> CheckWritable(const std::string& path, const PictureInfo& info,
                                    const WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const std::unique_ptr<Sink> sink, OpenSink(path, {options}));
  HINGEROT_RETURN_IF_ERROR(sink->Describe(info));
  return sink->notes();
}

absl::Status WritePicture(const std::string& path, const PictureInfo& info, std::string_view pixels,
                          const WriteOptions& options, Notes* notes) {
  HINGEROT_ASSIGN_OR_RETURN(const std::unique_ptr<Sink> sink, OpenSink(path, {options}));
  HINGEROT_RETURN_IF_ERROR(sink->Describe(info));
  HINGEROT_RETURN_IF_ERROR(sink->Write(pixels));
  HINGEROT_RETURN_IF_ERROR(sink->Finish());
  if (notes != nullptr) notes->Add(sink->notes());
  return absl::OkStatus();
}

}  // namespace hingerot::files
