// hingerot rotate: one turn of one picture or state, or of many into a folder.
#include <filesystem>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/service/picture_options.h"
#include "client/cli/service/results.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/notes.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/os/output_file.h"
#include "client/files/pixels/metadata.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

namespace fs = std::filesystem;

constexpr char kStateExtension[] = "hingerot";

struct Job {
  std::string input;
  std::string output;
  std::string second_layer;  // May be empty.
};

bool IsFolder(const std::string& path) {
  std::error_code error;
  return path.ends_with('/') || (path != "-" && fs::is_directory(path, error));
}

// A quarter turn exchanges the two resolutions. No other turn of oblong pixels has a true one.
void TurnResolution(const std::string& path, double degrees, files::Metadata& metadata) {
  if (!metadata.resolution || metadata.resolution->x == metadata.resolution->y) return;
  if (degrees == 90 || degrees == 270) {
    metadata.SwapResolution();
  } else if (degrees != 0 && degrees != 180) {
    PrintNote(path + ": the pixels are not square, so the turned picture will look sheared");
  }
}

class RotateCommand final : public Command {
 public:
  CommandSpec Describe() override {
    Option inputs{"IN", "", "Pictures or saved states; - is standard input",
                  [this](const std::string& path) {
                    inputs_.push_back(path);
                    return absl::OkStatus();
                  }};
    inputs.repeated = true;
    std::vector<Option> options = {
        Required(std::move(inputs)),
        Required(Text("-o,--output", "OUT", "A picture, a .hingerot state, a folder, or - for raw",
                      output_)),
        Required(AngleText("--angle", "The turn", angle_)),
        Flag("--absolute", "Count the angle from a state's original picture", absolute_),
    };
    picture_.AddTo(options);
    return {"rotate",
            "Turn a picture once",
            std::move(options),
            {"hingerot rotate photo.png -o turned.png --angle -22.5 --fill transparent",
             "hingerot rotate masks/*.png -o turned/ --angle 30 --canvas same --fill 255",
             "hingerot rotate photo.png -o photo.hingerot --angle 10",
             "hingerot rotate photo.hingerot -o original.png --angle -10"}};
  }

  absl::Status Run(Session& session) override {
    HINGEROT_RETURN_IF_ERROR(picture_.Check(output_));
    if (inputs_.size() == 1 && !IsFolder(output_)) {
      const Job job{inputs_[0], output_, picture_.second_layer()};
      HINGEROT_RETURN_IF_ERROR(CheckFormats(job));
      return RunJob(job, session);
    }
    HINGEROT_ASSIGN_OR_RETURN(const std::vector<Job> jobs, PlanFolder());
    HINGEROT_RETURN_IF_ERROR(session.Connect().status());
    return RunJobs(jobs, session);
  }

 private:
  bool IsState(const std::string& path) const {
    const std::string format = picture_.write_options().format;
    return (format.empty() ? files::Extension(path) : format) == kStateExtension;
  }

  absl::Status CheckFormats(const Job& job) const {
    if (IsState(job.output)) {
      if (job.second_layer.empty()) return absl::OkStatus();
      return UsageError("--second-layer does not apply to a state, which holds both layers");
    }
    absl::Status status = files::CheckPictureFormat(job.output, picture_.write_options());
    if (!job.second_layer.empty()) {
      status.Update(files::CheckPictureFormat(job.second_layer, picture_.write_options()));
    }
    return status.ok() ? status : UsageError(std::string(status.message()));
  }

  // The input's own name, unless --format or a format that cannot be written changes its ending.
  fs::path OutputName(const std::string& input) const {
    fs::path name = fs::path(input).filename();
    const std::string format = picture_.write_options().format;
    if (!format.empty()) return name.replace_extension(format);
    if (IsState(name) || (name != "-" && files::CheckPictureFormat(name).ok())) return name;
    return name.replace_extension("png");
  }

  absl::StatusOr<std::vector<Job>> PlanFolder() const {
    for (const std::string& folder : {output_, picture_.second_layer()}) {
      if (IsFolder(folder)) continue;
      std::error_code error;
      if (fs::exists(folder, error) || files::Extension(folder) == kStateExtension ||
          files::CheckPictureFormat(folder).ok()) {
        return UsageError(Quote(folder) + " must be a folder, to take a file for each input");
      }
    }
    std::vector<Job> jobs;
    for (const std::string& input : inputs_) {
      if (input == "-") return UsageError("standard input has no name to give a file in a folder");
      const fs::path name = OutputName(input);
      const std::string& second = picture_.second_layer();
      jobs.push_back({input, output_ / name, second.empty() ? "" : second / name});
      HINGEROT_RETURN_IF_ERROR(CheckFormats(jobs.back()));
    }
    HINGEROT_RETURN_IF_ERROR(CheckCollisions(jobs));
    return jobs;
  }

  static absl::Status CheckCollisions(const std::vector<Job>& jobs) {
    std::set<std::string> inputs;
    for (const Job& job : jobs) inputs.insert(Resolve(job.input));
    std::map<std::string, std::string> sources;
    for (const Job& job : jobs) {
      for (const std::string& output : {job.output, job.second_layer}) {
        if (output.empty()) continue;
        const auto [entry, is_new] = sources.emplace(Resolve(output), job.input);
        if (!is_new) {
          return UsageError(absl::StrCat(entry->second, " and ", job.input,
                                         " would both be written to ", output));
        }
        if (inputs.contains(entry->first)) {
          return UsageError(output + " is an input and would be replaced; choose another folder");
        }
      }
    }
    return absl::OkStatus();
  }

  // Goes on past a bad file, but not past a failure that every file would share.
  absl::Status RunJobs(const std::vector<Job>& jobs, Session& session) const {
    if (jobs.size() == 1) return RunJob(jobs[0], session);
    ProgressBar progress(static_cast<double>(jobs.size()), "files");
    size_t failures = 0;
    for (size_t i = 0; i < jobs.size(); ++i) {
      progress.Update(static_cast<double>(i));
      absl::Status status = RunJob(jobs[i], session);
      HINGEROT_RETURN_IF_ERROR(CheckInterrupt());
      if (status.ok()) continue;
      // An option that suited an earlier file, as a fill may, is not wrong in itself.
      if (IsConnectionFailure(status) || (IsUsageError(status) && failures == i)) return status;
      PrintError(IsUsageError(status) ? About(jobs[i].input, status) : status);
      ++failures;
    }
    if (failures == 0) return absl::OkStatus();
    return absl::AbortedError(absl::StrCat(failures, " of ", jobs.size(), " files failed"));
  }

  absl::Status RunJob(const Job& job, Session& session) const {
    HINGEROT_ASSIGN_OR_RETURN(Source source, picture_.Read(job.input, session));
    const bool to_state = IsState(job.output);
    v1::RotateRequest request;
    source.MoveInto(request);
    if (to_state && source.picture) {
      request.mutable_image()->set_metadata(files::EncodeMetadata(source.picture->info.metadata));
    }
    request.mutable_angle()->set_text(angle_);
    request.set_absolute(absolute_);
    request.set_return_state(to_state);
    request.set_compress(picture_.compress());
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    const absl::StatusOr<client::Rotated> rotated =
        client.Rotate(std::move(request), picture_.call_options(session));
    if (!rotated.ok()) return BlameInput(job.input, rotated.status());
    HINGEROT_RETURN_IF_ERROR(to_state ? WriteState(job, *rotated)
                                      : WriteLayers(job, source, *rotated));
    NoteErrorBound(job.output, rotated->result.error_bound_degrees());
    return absl::OkStatus();
  }

  absl::Status WriteState(const Job& job, const client::Rotated& rotated) const {
    HINGEROT_RETURN_IF_ERROR(files::WriteBytes(job.output, rotated.data));
    if (picture_.chooses_view()) {
      PrintNote(job.output +
                ": a state keeps no --mode or --canvas, nor --size or --border; give them when "
                "drawing it");
    }
    return absl::OkStatus();
  }

  absl::Status WriteLayers(const Job& job, const Source& source,
                           const client::Rotated& rotated) const {
    absl::StatusOr<files::PictureInfo> info = source.Describe(rotated.picture, rotated.metadata);
    if (!info.ok()) return About(InputName(job.input), info.status());
    TurnResolution(job.output, rotated.result.degrees(), info->metadata);
    const files::WriteOptions options = picture_.write_options();
    const std::string_view data = rotated.data;
    if (!job.second_layer.empty()) {
      // Layer 2 goes first, so that no failure leaves a main output that looks like success.
      HINGEROT_RETURN_IF_ERROR(files::CheckWritable(job.output, *info, options).status());
      HINGEROT_RETURN_IF_ERROR(
          WriteWithNotes(job.second_layer, *info, data.substr(info->bytes()), options));
    }
    return WriteWithNotes(job.output, *info, data.substr(0, info->bytes()), options);
  }

  std::vector<std::string> inputs_;
  std::string output_;
  std::string angle_;
  bool absolute_ = false;
  PictureOptions picture_;
};

}  // namespace

std::unique_ptr<Command> MakeRotateCommand() { return std::make_unique<RotateCommand>(); }

}  // namespace hingerot::cli
