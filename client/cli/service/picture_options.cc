#include "client/cli/service/picture_options.h"

#include <unistd.h>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/notes.h"
#include "client/files/pixels/fill.h"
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

void PictureOptions::AddTo(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {Choice<v1::Mode>(
           "--mode", "filled has no gaps; layers loses no pixel; shear does both (default: filled)",
           {{"filled", v1::MODE_FILLED}, {"layers", v1::MODE_LAYERS}, {"shear", v1::MODE_SHEAR}},
           mode_),
       Choice<v1::Canvas>(
           "--canvas", "Grow to fit, keep the input's size, or crop to no fill (default: fit)",
           {{"fit", v1::CANVAS_FIT}, {"same", v1::CANVAS_SAME}, {"inner", v1::CANVAS_INNER}},
           canvas_),
       SizeOption("--size", "A canvas of just this size, about the center", size_),
       Choice<v1::Border>("--border",
                          "What lies outside the picture, as in numpy.pad (default: constant)",
                          {{"constant", v1::BORDER_CONSTANT},
                           {"edge", v1::BORDER_EDGE},
                           {"reflect", v1::BORDER_REFLECT},
                           {"symmetric", v1::BORDER_SYMMETRIC},
                           {"wrap", v1::BORDER_WRAP}},
                          border_),
       CenterOption("--center", "A pixel, or with .5 on both a corner (default: the middle)",
                    center_),
       Text("--fill", "VALUE", "For empty cells: 255, 255,128,0, #rrggbb[aa] or transparent",
            fill_),
       Text("--second-layer", "FILE", "Write layer 2 here; implies --mode layers", second_layer_),
       Text("--format", "EXT", "Write this format, whatever the extension", format_),
       Whole("--quality", "N", "JPEG quality, from 1 to 100 (default: 95)", 1, quality_),
       Choice<client::Draw>(
           "--draw", "client keeps the pixels here, and gets formulas (default: server)",
           {{"server", client::Draw::kServer}, {"client", client::Draw::kClient}}, draw_),
       CompressOption(compress_)});
}

absl::Status PictureOptions::Check(const std::string& output) const {
  if (quality_ > 100) return UsageError("--quality: expected a number from 1 to 100");
  if ((output == "-" || second_layer_ == "-") && isatty(STDOUT_FILENO) == 1) {
    return UsageError("standard output is a terminal; send it to a pipe or a file");
  }
  if (size_ && canvas_ != v1::CANVAS_UNSPECIFIED)
    return UsageError("give --size or --canvas, not both");
  if (second_layer_.empty()) return absl::OkStatus();
  if (mode_ != v1::MODE_UNSPECIFIED && mode_ != v1::MODE_LAYERS)
    return UsageError("--second-layer needs --mode layers");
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
  source.options.set_border(border_);
  if (size_) *source.options.mutable_size() = *size_;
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

client::CallOptions PictureOptions::call_options(const Session& session) const {
  client::CallOptions options = session.call_options();
  options.draw = draw_;
  return options;
}

files::WriteOptions PictureOptions::write_options() const {
  return {.format = absl::AsciiStrToLower(absl::StripPrefix(format_, ".")),
          .jpeg_quality = static_cast<int>(quality_),
          .threads = static_cast<int>(support::UsableProcessors())};
}

}  // namespace hingerot::cli
