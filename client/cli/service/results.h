// Writing what the service returned, with a note on whatever is not as asked.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/terminal/notes.h"
#include "client/files/sinks/sink.h"

namespace hingerot::cli {

// Adds a note unless the bound is 0.
void NoteErrorBound(double degrees, files::Notes& notes);

// A sink for the first layer, and one for the second if it has a path.
class LayerSinks {
 public:
  LayerSinks(const std::string& first, const std::string& second);

  const std::vector<std::string>& paths() const { return paths_; }

  // As in files::Sink. `layers` holds each of them in turn.
  absl::Status Open(const files::SinkOptions& options);
  absl::Status Describe(const files::PictureInfo& info);
  absl::Status Write(std::string_view layers, std::optional<double> seconds = {});
  absl::Status Finish();

  void AddNotesTo(NoteList& list) const;

 private:
  std::vector<std::string> paths_;
  std::vector<std::unique_ptr<files::Sink>> sinks_;
};

}  // namespace hingerot::cli
