#include "client/cli/service/pictures.h"

#include <unistd.h>

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/cli/terminal/messages.h"
#include "client/files/pixels/fill.h"
#include "client/files/pixels/metadata.h"
#include "client/files/read.h"
#include "core/support/machine.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

constexpr char kStateMagic[] = "HINGEROT";

// Only the server reads states, so this asks it for the start of a stream and hangs up.
absl::StatusOr<files::PictureInfo> DescribeState(const std::string& state, Session& session) {
  HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  v1::StreamFramesRequest request;
  request.set_state(state);
  request.mutable_options()->set_canvas(v1::CANVAS_SAME);
  HINGEROT_ASSIGN_OR_RETURN(const client::FrameStream stream,
                            client.StreamFrames(std::move(request), session.call_options()));
  return Source().Describe(stream.picture(), stream.metadata());
}

}  // namespace

std::string InputName(const std::string& path) { return path == "-" ? "standard input" : path; }

absl::Status BlameInput(const std::string& path, const absl::Status& status) {
  const absl::Status blamed = BlameOption(status);
  return IsUsageError(blamed) || IsConnectionFailure(blamed) ? blamed
                                                             : About(InputName(path), blamed);
}

bool IsConnectionFailure(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsUnauthenticated(status) ||
         absl::IsCancelled(status);
}

std::string Resolve(const std::string& path) {
  namespace fs = std::filesystem;
  if (path == "-") return path;
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : resolved.string();
}

v1::Image ToImage(files::Picture picture) {
  v1::Image image;
  image.set_width(picture.info.width);
  image.set_height(picture.info.height);
  image.set_channels(picture.info.channels);
  image.set_sample_type(static_cast<v1::SampleType>(picture.info.sample_type));
  image.set_pixels(std::move(picture.pixels));
  return image;
}

files::PictureInfo ToPictureInfo(const v1::PictureInfo& picture, files::Metadata metadata) {
  const bool is_default = picture.sample_type() == v1::SAMPLE_TYPE_UNSPECIFIED;
  return {.width = static_cast<int32_t>(picture.width()),
          .height = static_cast<int32_t>(picture.height()),
          .channels = static_cast<int32_t>(picture.channels()),
          .sample_type = is_default ? files::SampleType::kUint8
                                    : static_cast<files::SampleType>(picture.sample_type()),
          .metadata = std::move(metadata)};
}

absl::Status WriteWithNotes(const std::string& path, const files::PictureInfo& info,
                            std::string_view pixels, const files::WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const files::Notes notes, files::CheckWritable(path, info, options));
  HINGEROT_RETURN_IF_ERROR(files::WritePicture(path, info, pixels, options));
  PrintNotes(path, notes);
  return absl::OkStatus();
}

void NoteErrorBound(const std::string& path, double degrees) {
  if (degrees == 0) return;
  PrintNote(absl::StrFormat(
      "%s: a sum of angles had no exact form; the error bound is %.17g degrees", path, degrees));
}

absl::StatusOr<files::PictureInfo> Source::Describe(const v1::PictureInfo& answer,
                                                    const std::string& state_metadata) const {
  if (answer.layers() != (options.second_layer() ? 2 : 1)) {
    return absl::InternalError("the server sent the wrong number of layers");
  }
  if (picture) return ToPictureInfo(answer, picture->info.metadata);
  HINGEROT_ASSIGN_OR_RETURN(files::Metadata metadata, files::DecodeMetadata(state_metadata));
  return ToPictureInfo(answer, std::move(metadata));
}

void PictureOptions::AddTo(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {Choice<v1::Mode>("--mode", "filled has no gaps; layers loses no pixel (default: filled)",
                        {{"filled", v1::MODE_FILLED}, {"layers", v1::MODE_LAYERS}}, mode_),
       Choice<v1::Canvas>("--canvas", "Grow to fit, or keep the input's size (default: fit)",
                          {{"fit", v1::CANVAS_FIT}, {"same", v1::CANVAS_SAME}}, canvas_),
       CenterOption("--center", "A pixel, or with .5 on both a corner (default: the middle)",
                    center_),
       Text("--fill", "VALUE", "For empty cells: 255, 255,128,0, #rrggbb[aa] or transparent",
            fill_),
       Text("--second-layer", "FILE", "Write layer 2 here; implies --mode layers", second_layer_),
       Text("--format", "EXT", "Write this format, whatever the extension", format_),
       Whole("--quality", "N", "JPEG quality, from 1 to 100 (default: 95)", 1, quality_),
       CompressOption(compress_)});
}

absl::Status PictureOptions::Check(const std::string& output) const {
  if (quality_ > 100) return UsageError("--quality: expected a number from 1 to 100");
  if ((output == "-" || second_layer_ == "-") && isatty(STDOUT_FILENO) == 1) {
    return UsageError("standard output is a terminal; send it to a pipe or a file");
  }
  if (second_layer_.empty()) return absl::OkStatus();
  if (mode_ == v1::MODE_FILLED) return UsageError("--second-layer needs --mode layers");
  if (Resolve(second_layer_) == Resolve(output))
    return UsageError("--second-layer and -o name one file");
  return absl::OkStatus();
}

absl::StatusOr<Source> PictureOptions::Read(const std::string& path, Session& session) const {
  Source source;
  absl::StatusOr<std::string> bytes = files::ReadBytes(path);
  if (!bytes.ok()) return bytes.status();
  if (bytes->starts_with(kStateMagic)) {
    source.state = *std::move(bytes);
  } else {
    files::Notes notes;
    absl::StatusOr<files::Picture> picture = files::DecodePicture(*bytes, notes);
    if (!picture.ok()) return About(InputName(path), picture.status());
    source.picture = *std::move(picture);
    PrintNotes(InputName(path), notes);
  }
  source.options.set_mode(second_layer_.empty() ? mode_ : v1::MODE_LAYERS);
  source.options.set_canvas(canvas_);
  source.options.set_second_layer(!second_layer_.empty());
  if (center_) *source.options.mutable_center() = *center_;
  if (!fill_.empty()) {
    HINGEROT_ASSIGN_OR_RETURN(*source.options.mutable_fill(), ParseFill(path, source, session));
  }
  return source;
}

absl::StatusOr<std::string> PictureOptions::ParseFill(const std::string& path, Source& source,
                                                      Session& session) const {
  files::Picture stand_in;
  if (!source.picture) {
    absl::StatusOr<files::PictureInfo> info = DescribeState(source.state, session);
    if (!info.ok()) return BlameInput(path, info.status());
    stand_in.info = *std::move(info);
  }
  files::Notes notes;
  absl::StatusOr<std::string> fill =
      files::ParseFill(fill_, source.picture ? *source.picture : stand_in, notes);
  if (!fill.ok()) return UsageError("--fill: " + std::string(fill.status().message()));
  PrintNotes(InputName(path), notes);
  return fill;
}

files::WriteOptions PictureOptions::write_options() const {
  return {.format = absl::AsciiStrToLower(absl::StripPrefix(format_, ".")),
          .jpeg_quality = static_cast<int>(quality_),
          .threads = static_cast<int>(support::UsableProcessors())};
}

}  // namespace hingerot::cli
