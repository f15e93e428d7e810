#include "client/cli/service/source.h"

#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/service/images.h"
#include "client/cli/terminal/errors.h"
#include "client/files/pixels/metadata.h"

namespace hingerot::cli {
namespace {

constexpr std::string_view kStateMagic = "HINGEROT";

template <typename T>
absl::StatusOr<T> Named(const std::string& path, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return About(InputName(path), result.status());
}

}  // namespace

absl::StatusOr<Source> Source::Open(const std::string& path) {
  Source source = {path};
  HINGEROT_ASSIGN_OR_RETURN(source.file, files::InputFile::Open(path));
  if (source.file->Read(0, kStateMagic.size()) == kStateMagic) {
    HINGEROT_ASSIGN_OR_RETURN(const std::string_view bytes, source.file->All(source.state));
    if (source.state.empty()) source.state = bytes;
    return source;
  }
  HINGEROT_RETURN_IF_ERROR(source.file->status());
  HINGEROT_ASSIGN_OR_RETURN(source.format, Named(path, files::Recognize(*source.file)));
  return source;
}

absl::StatusOr<files::PageReader> Source::OpenPages(const files::ReadOptions& options) {
  return Named(path, files::PageReader::Open(*file, options, notes));
}

absl::StatusOr<files::Picture> Source::Read(files::PageReader& reader, uint64_t page) {
  return Named(path, reader.Read(page, notes));
}

// It asks for the start of a stream, and hangs up.
absl::StatusOr<files::PictureInfo> Source::DescribeState(Session& session,
                                                         v1::Center* center) const {
  HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  v1::StreamFramesRequest request;
  request.set_state(state);
  request.mutable_options()->set_canvas(v1::CANVAS_SAME);
  request.mutable_schedule()->set_frames(1);
  const absl::StatusOr<client::FrameStream> stream =
      client.StreamFrames(std::move(request), session.call_options());
  if (!stream.ok()) return BlameInput(path, stream.status());
  if (center != nullptr) *center = stream->picture().center();
  HINGEROT_ASSIGN_OR_RETURN(files::Metadata metadata,
                            Named(path, files::DecodeMetadata(stream->metadata())));
  return ToPictureInfo(stream->picture(), std::move(metadata));
}

}  // namespace hingerot::cli
