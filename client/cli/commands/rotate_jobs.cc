#include "client/cli/commands/rotate_jobs.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "client/cli/options/paths.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/text/angle_table.h"
#include "client/files/write.h"

namespace hingerot::cli {
namespace {

namespace fs = std::filesystem;

struct Input {
  std::string path;
  fs::path name;  // Within the output folder.
};

bool IsExistingFolder(const std::string& path) {
  std::error_code error;
  return path != "-" && fs::is_directory(path, error);
}

bool IsFolder(const std::string& path) { return path.ends_with('/') || IsExistingFolder(path); }

bool NamesState(const std::string& path, const PictureOptions& options) {
  const std::string format = options.write_options().format;
  return (format.empty() ? files::Extension(path) : format) == kStateExtension;
}

bool IsNamedLikeInput(const std::string& path) {
  const std::string extension = files::Extension(path);
  const files::Format* format = files::FindFormat(extension);
  return format == nullptr ? extension == kStateExtension
                           : format->paging != files::Paging::kVideo && extension != "raw";
}

// Lists the pictures in folders, in the order of their names. Links are followed.
class Walk {
 public:
  // It enters none of `outputs`.
  explicit Walk(const std::vector<std::string>& outputs) {
    for (const std::string& output : outputs) closed_.insert(Resolve(fs::path(output) / ""));
  }

  absl::Status Enter(const fs::path& folder, const fs::path& name) {
    std::error_code error;
    std::vector<fs::path> paths;
    for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator();
         at.increment(error)) {
      if (!at->path().filename().string().starts_with('.')) paths.push_back(at->path());
    }
    if (error) return files::SystemError(error.value(), "read " + files::Quoted(folder.string()));
    std::sort(paths.begin(), paths.end());
    const auto [self, is_new] = closed_.insert(Resolve(folder / ""));
    for (const fs::path& path : paths) {
      if (IsExistingFolder(path)) {
        if (closed_.contains(Resolve(path / ""))) continue;
        HINGEROT_RETURN_IF_ERROR(Enter(path, name / path.filename()));
      } else if (IsNamedLikeInput(path) && !fs::is_other(path, error)) {
        inputs.push_back({path, name / path.filename()});
      } else {
        others.push_back(path);
      }
    }
    if (is_new) closed_.erase(self);
    return absl::OkStatus();
  }

  std::vector<Input> inputs;
  std::vector<std::string> others;

 private:
  std::set<std::string> closed_;  // The outputs, and the folders that are being listed.
};

// A name on the command line becomes a PNG's if it is a BMP's, or that of no format.
fs::path OutputName(const std::string& path) {
  fs::path name = fs::path(path).filename();
  const std::string extension = files::Extension(path);
  const bool stays =
      extension == kStateExtension || (extension != "bmp" && files::CheckPictureFormat(name).ok());
  return stays ? name : name.replace_extension("png");
}

absl::StatusOr<std::vector<Input>> ListInputs(const Batch& batch, const PictureOptions& options,
                                              NoteList& notes) {
  std::vector<std::string> outputs = {batch.output};
  if (!options.second_layer().empty()) outputs.push_back(options.second_layer());
  for (const std::string& folder : outputs) {
    if (IsFolder(folder)) continue;
    std::error_code error;
    if (fs::exists(folder, error) || files::Extension(folder) == kStateExtension ||
        files::ChooseFormat(folder, {}).ok()) {
      return UsageError(Quote(folder) + " must be a folder, to take a file for each input");
    }
  }
  Walk walk(outputs);
  for (const std::string& path : batch.inputs) {
    if (path == "-") return UsageError("standard input has no name to give a file in a folder");
    if (!IsExistingFolder(path)) {
      walk.inputs.push_back({path, OutputName(path)});
      continue;
    }
    const fs::path named = (fs::absolute(path) / "").lexically_normal().parent_path();
    HINGEROT_RETURN_IF_ERROR(walk.Enter(path, batch.inputs.size() == 1 ? "" : named.filename()));
  }
  if (walk.inputs.empty()) {
    return absl::NotFoundError(batch.inputs[0] + ": no file in the folder is named like a picture");
  }
  files::Notes left_out;
  left_out.Add("it is not named like a picture, so it is left out");
  for (const std::string& path : walk.others) {
    if (batch.table.empty() || Resolve(path) != Resolve(batch.table)) notes.Add(path, left_out);
  }
  return std::move(walk.inputs);
}

absl::Status CheckFormats(const Job& job, const PictureOptions& options) {
  if (job.to_state) {
    if (job.second_layer.empty()) return absl::OkStatus();
    return UsageError("--second-layer does not apply to a state, which holds both layers");
  }
  for (const std::string& path : {job.output, job.second_layer}) {
    if (path.empty()) continue;
    const absl::Status status = options.asks_all_pages()
                                    ? files::ChooseFormat(path, options.write_options()).status()
                                    : files::CheckPictureFormat(path, options.write_options());
    if (!status.ok()) return UsageError(std::string(status.message()));
  }
  return absl::OkStatus();
}

absl::Status CheckCollisions(const std::vector<Job>& jobs) {
  std::set<std::string> inputs;
  for (const Job& job : jobs) inputs.insert(Resolve(job.input));
  std::map<std::string, std::string> sources;
  for (const Job& job : jobs) {
    for (const std::string& output : {job.output, job.second_layer}) {
      if (output.empty()) continue;
      const auto [entry, is_new] = sources.emplace(Resolve(output), job.input);
      if (!is_new) {
        return UsageError(
            absl::StrCat(entry->second, " and ", job.input, " would both be written to ", output));
      }
      if (inputs.contains(entry->first)) {
        return UsageError(output + " is an input and would be replaced; choose another folder");
      }
    }
  }
  return absl::OkStatus();
}

absl::Status TakeAngles(const std::string& path, std::vector<Job>& jobs, NoteList& notes) {
  if (path == "-" && jobs[0].input == "-") {
    return UsageError("the picture and the table cannot both come from standard input");
  }
  const std::string name = InputName(path);
  HINGEROT_ASSIGN_OR_RETURN(const std::string bytes, files::ReadBytes(path, uint64_t{256} << 20));
  std::vector<std::string> inputs;
  inputs.reserve(jobs.size());
  for (const Job& job : jobs) inputs.push_back(job.input);
  const absl::StatusOr<AngleTable> table = ParseAngleTable(bytes, inputs);
  if (!table.ok()) return About(name, table.status());
  for (size_t i = 0; i < jobs.size(); ++i) {
    if (const std::optional<AngleTable::Entry>& angle = table->angles[i]) {
      jobs[i].angle = angle->text;
      jobs[i].angle_place = absl::StrCat(name, ": line ", angle->line);
    } else if (jobs[i].angle.empty()) {
      return absl::NotFoundError(absl::StrCat(name, " has no angle for ", jobs[i].input,
                                              "; add one, or give --angle for such files"));
    }
  }
  if (table->strangers.empty()) return absl::OkStatus();
  files::Notes strangers;
  strangers.Add(absl::StrCat("rows that name no input are left out: ", table->strangers.size(),
                             ", such as ", Quote(table->strangers[0].text), " on line ",
                             table->strangers[0].line));
  notes.Add(name, strangers);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Job>> PlanJobs(const Batch& batch, const PictureOptions& options,
                                          NoteList& notes) {
  const std::string& second = options.second_layer();
  const bool into_folder =
      batch.inputs.size() > 1 || IsFolder(batch.output) || IsExistingFolder(batch.inputs[0]);
  std::vector<Job> jobs = {{batch.inputs[0], batch.output, second}};
  if (into_folder) {
    HINGEROT_ASSIGN_OR_RETURN(std::vector<Input> inputs, ListInputs(batch, options, notes));
    const std::string format = options.write_options().format;
    jobs.clear();
    for (auto& [path, name] : inputs) {
      if (!format.empty()) name.replace_extension(format);
      jobs.push_back({path, batch.output / name, second.empty() ? "" : second / name});
    }
  }
  for (Job& job : jobs) {
    job.angle = batch.angle;
    job.absolute = batch.absolute;
    job.to_state = NamesState(job.output, options);
    job.into_folder = into_folder;
    HINGEROT_RETURN_IF_ERROR(CheckFormats(job, options));
  }
  if (into_folder) HINGEROT_RETURN_IF_ERROR(CheckCollisions(jobs));
  if (!batch.table.empty()) HINGEROT_RETURN_IF_ERROR(TakeAngles(batch.table, jobs, notes));
  return jobs;
}

}  // namespace hingerot::cli
