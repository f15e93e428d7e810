// From the arguments of `hingerot rotate` to the files that it turns.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/rotate_file.h"

namespace hingerot::cli {

struct Batch {
  std::vector<std::string> inputs;  // Files and folders.
  std::string output;
  std::string angle;  // For the files that the table leaves out.
  std::string table;  // A path, or empty.
  bool absolute = false;
};

// At least one job. Refuses outputs that would collide, and in a folder those that would replace
// an input.
absl::StatusOr<std::vector<Job>> PlanJobs(const Batch& batch, const PictureOptions& options,
                                          NoteList& notes);

}  // namespace hingerot::cli
