// hingerot rotate: one turn of one file, or of many into a folder.
#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/rotate_file.h"
#include "client/cli/commands/rotate_jobs.h"
#include "client/cli/service/blame.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/progress_bar.h"

namespace hingerot::cli {
namespace {

class RotateCommand final : public Command {
 public:
  CommandSpec Describe() override {
    Option inputs{"IN", "", "Pictures, saved states or folders; - is standard input",
                  [this](const std::string& path) {
                    batch_.inputs.push_back(path);
                    return absl::OkStatus();
                  }};
    inputs.repeated = true;
    std::vector<Option> options = {
        Required(std::move(inputs)),
        Required(Text("-o,--output", "OUT", "A picture, a .hingerot state, a folder, or - for raw",
                      batch_.output)),
        AngleText("--angle", "The turn; required without --angle-table", batch_.angle),
        Text("--angle-table", "FILE", "Rows of a file and its own angle, as in a CSV",
             batch_.table),
        Flag("--absolute", "Count the angle from a state's original picture", batch_.absolute),
    };
    picture_.AddTo(options);
    return {"rotate",
            "Turn a picture once, with all its pages",
            std::move(options),
            {"hingerot rotate photo.png -o turned.png --angle -22.5 --fill transparent",
             "hingerot rotate masks/*.png -o turned/ --angle 30 --canvas same --fill 255",
             "hingerot rotate photo.png -o sheared.png --angle 30 --mode shear",
             "hingerot rotate photo.png -o photo.hingerot --angle 10",
             "hingerot rotate photo.hingerot -o original.png --angle -10"}};
  }

  absl::Status Run(Session& session) override {
    if (batch_.angle.empty() && batch_.table.empty()) {
      return UsageError("--angle is required (see hingerot rotate --help)");
    }
    HINGEROT_RETURN_IF_ERROR(picture_.Check(batch_.output));
    NoteList notes;
    HINGEROT_ASSIGN_OR_RETURN(const std::vector<Job> jobs, PlanJobs(batch_, picture_, notes));
    if (jobs.size() > 1) return RunJobs(jobs, session, notes);
    HINGEROT_RETURN_IF_ERROR(RotateFile(jobs[0], picture_, session, notes));
    notes.Print();
    return absl::OkStatus();
  }

 private:
  // Goes on past a bad file, but not past a failure that every file would share.
  absl::Status RunJobs(const std::vector<Job>& jobs, Session& session, NoteList& notes) const {
    HINGEROT_RETURN_IF_ERROR(session.Connect().status());
    const absl::Cleanup printer = [&] { notes.Print(); };
    ProgressBar progress(static_cast<double>(jobs.size()), "files");
    size_t failures = 0;
    for (size_t i = 0; i < jobs.size(); ++i) {
      progress.Update(static_cast<double>(i));
      absl::Status status = RotateFile(jobs[i], picture_, session, notes);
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

  Batch batch_;
  PictureOptions picture_;
};

}  // namespace

std::unique_ptr<Command> MakeRotateCommand() { return std::make_unique<RotateCommand>(); }

}  // namespace hingerot::cli
