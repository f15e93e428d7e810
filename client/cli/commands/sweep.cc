// hingerot sweep: a picture at a series of angles.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/picture_options.h"
#include "client/cli/service/results.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/notes.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/os/output_file.h"
#include "client/files/tags/tags.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

std::string_view Layers(const client::FrameStream& stream) {
  return files::View(stream.bytes().data(), stream.bytes().size());
}

class SweepCommand final : public Command {
 public:
  CommandSpec Describe() override {
    std::vector<Option> options = {
        Required(Text("IN", "", "A picture or a saved state; - is standard input", input_)),
        Required(Text("-o,--output", "OUT",
                      "frame_%04d.png, .npy, .tif, .gif, .apng, .webp, .mp4, .webm, or -",
                      output_)),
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
    LayerSinks sinks(output_, picture_.second_layer());
    HINGEROT_RETURN_IF_ERROR(CheckOptions(sinks.paths()));
    HINGEROT_ASSIGN_OR_RETURN(Source source, Source::Open(input_));
    HINGEROT_ASSIGN_OR_RETURN(Page page, picture_.ReadOne(source, session, "a sweep"));
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    absl::StatusOr<client::FrameStream> stream = client.StreamFrames(
        MakeRequest(source, page, session), picture_.call_options(session, page));
    if (!stream.ok()) return picture_.Explain(source, stream.status());
    HINGEROT_ASSIGN_OR_RETURN(
        files::PictureInfo info,
        picture_.Describe(source, page, stream->picture(), stream->metadata()));
    files::TurnTagsEveryWay(info.metadata, source.notes);
    picture_.NoteOpaqueFill(source, info, stream->picture());
    NoteErrorBound(stream->info().error_bound_degrees(), source.notes);
    if (!stream->Next()) {
      HINGEROT_RETURN_IF_ERROR(stream->status());
      return absl::InternalError("the server sent no frame");
    }
    files::SinkOptions options = picture_.sink_options(source);
    options.series = {.fps = fps_, .same_colors = true};
    if (!stream->info().frame_count_is_estimate()) {
      options.series->count = stream->info().frame_count();
    }
    HINGEROT_RETURN_IF_ERROR(sinks.Open(options));
    HINGEROT_RETURN_IF_ERROR(picture_.AdviseSmaller(sinks.Describe(info)));
    HINGEROT_RETURN_IF_ERROR(CheckRoom(*stream, info, sinks.paths()));
    for (const std::string& path : sinks.paths()) {
      HINGEROT_RETURN_IF_ERROR(picture_.Approve(source, path, {}));
    }
    NoteList notes;
    notes.Add(InputName(input_), source.notes);
    return WriteFrames(*stream, sinks, notes);
  }

 private:
  // The stream is at its first frame, which stands for the others in judging their size.
  absl::Status CheckRoom(const client::FrameStream& stream, const files::PictureInfo& info,
                         const std::vector<std::string>& paths) const {
    const uint64_t frames = stream.info().frame_count();
    absl::Status room;
    for (size_t i = 0; i < paths.size(); ++i) {
      const std::string_view sample = Layers(stream).substr(i * info.bytes(), info.bytes());
      room.Update(
          files::CheckRoomForFrames(paths[i], info, frames, sample, picture_.write_options()));
    }
    constexpr double kTypicalAngleBytes = 20;
    if (!angles_.empty()) {
      room.Update(files::CheckFreeSpace(angles_, static_cast<double>(frames) * kTypicalAngleBytes));
    }
    if (!absl::IsResourceExhausted(room)) return room;
    return absl::ResourceExhaustedError(absl::StrCat(
        "no room for ", stream.info().frame_count_is_estimate() ? "about " : "", frames,
        " frames: ", room.message(), "; use --limit, or narrow --from and --to"));
  }

  absl::Status WriteFrames(client::FrameStream& stream, LayerSinks& sinks, NoteList& notes) const {
    std::unique_ptr<files::OutputFile> angles;
    if (!angles_.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(angles, files::OutputFile::Create(angles_));
    }
    const auto print_notes = [&] {
      sinks.AddNotesTo(notes);
      notes.Print();
    };
    ProgressBar progress(static_cast<double>(stream.info().frame_count()), "frames");
    do {
      HINGEROT_RETURN_IF_ERROR(CheckInterrupt());
      HINGEROT_RETURN_IF_ERROR(sinks.Write(Layers(stream)));
      if (angles != nullptr) HINGEROT_RETURN_IF_ERROR(angles->Write(stream.angle() + "\n"));
      if (stream.index() == 0) print_notes();
      progress.Update(static_cast<double>(stream.index() + 1));
    } while (stream.Next());
    HINGEROT_RETURN_IF_ERROR(stream.status());
    HINGEROT_RETURN_IF_ERROR(sinks.Finish());
    print_notes();
    return angles == nullptr ? absl::OkStatus() : angles->Commit();
  }

  absl::Status CheckOptions(const std::vector<std::string>& paths) const {
    if ((frames_ > 0) + !step_.empty() + every_hinge_ != 1) {
      return UsageError("give exactly one of --frames, --step and --every-hinge");
    }
    if (at_hinges_ && !every_hinge_) return UsageError("--at-hinges needs --every-hinge");
    HINGEROT_RETURN_IF_ERROR(picture_.Check(output_));
    for (const std::string& path : paths) {
      const absl::Status status =
          files::FindDestination(path, {picture_.write_options(), files::Series()}).status();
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

  v1::StreamFramesRequest MakeRequest(Source& source, Page& page, const Session& session) const {
    v1::StreamFramesRequest request;
    picture_.MoveInto(source, page, request);
    v1::Schedule& schedule = *request.mutable_schedule();
    range_.ApplyTo(schedule);
    if (frames_ > 0) schedule.set_frames(frames_);
    if (!step_.empty()) schedule.mutable_step()->set_text(step_);
    if (every_hinge_) schedule.mutable_every_hinge()->set_at_hinges(at_hinges_);
    schedule.set_limit(limit_);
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
  double fps_ = files::Series().fps;
  PictureOptions picture_;
};

}  // namespace

std::unique_ptr<Command> MakeSweepCommand() { return std::make_unique<SweepCommand>(); }

}  // namespace hingerot::cli
