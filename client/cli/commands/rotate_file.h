// One file through `hingerot rotate`.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "client/cli/service/picture_options.h"
#include "client/cli/service/session.h"
#include "client/cli/terminal/notes.h"

namespace hingerot::cli {

struct Job {
  std::string input;
  std::string output;
  std::string second_layer;  // May be empty.
  std::string angle = {};
  std::string angle_place = {};  // Where a table gave it. Empty for --angle.
  bool absolute = false;
  bool to_state = false;
  bool into_folder = false;  // So the output has the input's name, which is no pattern.
};

// Memory does not grow with the number of pages. The notes are added only on success.
absl::Status RotateFile(const Job& job, const PictureOptions& options, Session& session,
                        NoteList& notes);

}  // namespace hingerot::cli
