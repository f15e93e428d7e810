// hingerot sweep: a picture at a series of angles.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/service/picture_options.h"
#include "client/cli/service/results.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/notes.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/os/output_file.h"
#include "client/files/sinks/frame_sink.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

std::string_view Layer(const client::FrameStream& stream, size_t layer, size_t bytes) {
  return {reinterpret_cast<const char*>(stream.bytes().data()) + layer * bytes, bytes};
}

// Everything that a sweep writes: the frames of each layer, and perhaps their angles.
class SweepOutput {
 public:
  SweepOutput(std::vector<std::string> layer_paths, std::string angles_path)
      : layer_paths_(std::move(layer_paths)), angles_path_(std::move(angles_path)) {}

  // The stream must be at its first frame, which stands for the others in judging their size.
  absl::Status Open(const client::FrameStream& stream, const files::PictureInfo& info,
                    files::SinkOptions options) {
    layer_bytes_ = info.bytes();
    if (!stream.info().frame_count_is_estimate()) options.frame_count = stream.info().frame_count();
    std::vector<files::Notes> notes;
    for (const std::string& path : layer_paths_) {
      HINGEROT_ASSIGN_OR_RETURN(notes.emplace_back(), files::CheckFrameSink(path, info, options));
    }
    if (const absl::Status room = CheckRoom(stream, info, options); !room.ok()) {
      if (!absl::IsResourceExhausted(room)) return room;
      return absl::ResourceExhaustedError(absl::StrCat(
          "no room for ", options.frame_count ? "" : "about ", stream.info().frame_count(),
          " frames: ", room.message(), "; use --limit, or narrow --from and --to"));
    }
    for (size_t i = 0; i < layer_paths_.size(); ++i) {
      HINGEROT_ASSIGN_OR_RETURN(sinks_.emplace_back(),
                                files::OpenFrameSink(layer_paths_[i], info, options));
      PrintNotes(layer_paths_[i], notes[i]);
    }
    if (!angles_path_.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(angles_, files::OutputFile::Create(angles_path_));
    }
    return absl::OkStatus();
  }

  absl::Status Write(const client::FrameStream& stream) {
    for (size_t i = 0; i < sinks_.size(); ++i) {
      HINGEROT_RETURN_IF_ERROR(sinks_[i]->Write(Layer(stream, i, layer_bytes_)));
    }
    return angles_ == nullptr ? absl::OkStatus() : angles_->Write(stream.angle() + "\n");
  }

  absl::Status Finish() {
    for (const auto& sink : sinks_) HINGEROT_RETURN_IF_ERROR(sink->Finish());
    return angles_ == nullptr ? absl::OkStatus() : angles_->Commit();
  }

 private:
  absl::Status CheckRoom(const client::FrameStream& stream, const files::PictureInfo& info,
                         const files::SinkOptions& options) const {
    const uint64_t frames = stream.info().frame_count();
    for (size_t i = 0; i < layer_paths_.size(); ++i) {
      HINGEROT_RETURN_IF_ERROR(files::CheckRoomForFrames(layer_paths_[i], info, frames,
                                                         Layer(stream, i, layer_bytes_), options));
    }
    constexpr double kTypicalAngleBytes = 20;
    if (angles_path_.empty()) return absl::OkStatus();
    return files::CheckFreeSpace(angles_path_, static_cast<double>(frames) * kTypicalAngleBytes);
  }

  const std::vector<std::string> layer_paths_;
  const std::string angles_path_;
  size_t layer_bytes_ = 0;
  std::vector<std::unique_ptr<files::FrameSink>> sinks_;
  std::unique_ptr<files::OutputFile> angles_;
};

class SweepCommand final : public Command {
 public:
  CommandSpec Describe() override {
    std::vector<Option> options = {
        Required(Text("IN", "", "A picture or a saved state; - is standard input", input_)),
        Required(Text("-o,--output", "OUT",
                      "frame_%04d.png, .npy, .gif, .apng, .mp4, .webm, or - for raw", output_)),
        range_.FromOption(),
        range_.ToOption(),
        Whole("--frames", "N", "This many evenly spaced frames", 1, frames_),
        AngleText("--step", "Frames this far apart, starting at --from", step_),
        Flag("--every-hinge", "Every distinct rotation: a frame after each hinge", every_hinge_),
        Flag("--at-hinges", "With --every-hinge, also the frame on each hinge", at_hinges_),
        Whole("--limit", "N", "Stop after this many frames", 1, limit_),
        Text("--angles", "FILE", "Write each frame's exact angle, one a line", angles_),
        Real("--fps", "RATE", "Frames a second of an animation (default: 25)", 0.01, 1000, fps_),
    };
    picture_.AddTo(options);
    return {"sweep",
            "Turn a picture through a series of angles",
            std::move(options),
            {"hingerot sweep photo.png -o out/frame_%04d.png --frames 360",
             "hingerot sweep sprite.png -o spin.gif --step -10 --fps 20 --fill transparent",
             "hingerot sweep icon.png -o all.npy --every-hinge --to 90 --angles angles.txt"}};
  }

  absl::Status Run(Session& session) override {
    HINGEROT_RETURN_IF_ERROR(CheckOptions());
    HINGEROT_ASSIGN_OR_RETURN(Source source, picture_.Read(input_, session));
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    absl::StatusOr<client::FrameStream> stream =
        client.StreamFrames(MakeRequest(source, session), picture_.call_options(session));
    if (!stream.ok()) return BlameInput(input_, stream.status());
    const absl::StatusOr<files::PictureInfo> info =
        source.Describe(stream->picture(), stream->metadata());
    if (!info.ok()) return About(InputName(input_), info.status());
    if (!stream->Next()) {
      HINGEROT_RETURN_IF_ERROR(stream->status());
      return absl::InternalError("the server sent no frame");
    }
    SweepOutput output(LayerPaths(), angles_);
    HINGEROT_RETURN_IF_ERROR(output.Open(*stream, *info, SinkOptions()));
    NoteErrorBound(output_, stream->info().error_bound_degrees());
    ProgressBar progress(static_cast<double>(stream->info().frame_count()), "frames");
    do {
      HINGEROT_RETURN_IF_ERROR(CheckInterrupt());
      HINGEROT_RETURN_IF_ERROR(output.Write(*stream));
      progress.Update(static_cast<double>(stream->index() + 1));
    } while (stream->Next());
    HINGEROT_RETURN_IF_ERROR(stream->status());
    return output.Finish();
  }

 private:
  std::vector<std::string> LayerPaths() const {
    if (picture_.second_layer().empty()) return {output_};
    return {output_, picture_.second_layer()};
  }

  files::SinkOptions SinkOptions() const {
    return {.write = picture_.write_options(), .fps = fps_, .frame_count = std::nullopt};
  }

  absl::Status CheckOptions() const {
    if ((frames_ > 0) + !step_.empty() + every_hinge_ != 1) {
      return UsageError("give exactly one of --frames, --step and --every-hinge");
    }
    if (at_hinges_ && !every_hinge_) return UsageError("--at-hinges needs --every-hinge");
    HINGEROT_RETURN_IF_ERROR(picture_.Check(output_));
    for (const std::string& path : LayerPaths()) {
      const absl::Status status = files::CheckSinkFormat(path, SinkOptions());
      if (!status.ok()) return UsageError(std::string(status.message()));
      if (!angles_.empty() && Resolve(angles_) == Resolve(path)) {
        return UsageError("--angles names the place where the frames go");
      }
    }
    if (!angles_.empty() && input_ != "-" && Resolve(angles_) == Resolve(input_)) {
      return UsageError("--angles names the input, which it would replace");
    }
    return absl::OkStatus();
  }

  v1::StreamFramesRequest MakeRequest(Source& source, const Session& session) const {
    v1::StreamFramesRequest request;
    source.MoveInto(request);
    v1::Schedule& schedule = *request.mutable_schedule();
    range_.ApplyTo(schedule);
    if (frames_ > 0) schedule.set_frames(frames_);
    if (!step_.empty()) schedule.mutable_step()->set_text(step_);
    if (every_hinge_) schedule.mutable_every_hinge()->set_at_hinges(at_hinges_);
    schedule.set_limit(limit_);
    request.set_compress(picture_.compress());
    // On one machine, sending a redrawn frame costs less than finding what changed in it.
    request.set_key_frames_only(!every_hinge_ && session.is_local() && !picture_.compress());
    return request;
  }

  std::string input_;
  std::string output_;
  RangeOptions range_;
  uint32_t frames_ = 0;
  std::string step_;
  bool every_hinge_ = false;
  bool at_hinges_ = false;
  uint64_t limit_ = 0;
  std::string angles_;
  double fps_ = files::SinkOptions().fps;
  PictureOptions picture_;
};

}  // namespace

std::unique_ptr<Command> MakeSweepCommand() { return std::make_unique<SweepCommand>(); }

}  // namespace hingerot::cli
