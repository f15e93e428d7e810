#include "client/cli/service/results.h"

#include "absl/strings/str_format.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {

void NoteErrorBound(double degrees, files::Notes& notes) {
  if (degrees == 0) return;
  notes.Add(absl::StrFormat("a sum of angles had no exact form; the error bound is %.17g degrees",
                            degrees));
}

LayerSinks::LayerSinks(const std::string& first, const std::string& second) : paths_{first} {
  if (!second.empty()) paths_.push_back(second);
}

absl::Status LayerSinks::Open(const files::SinkOptions& options) {
  for (const std::string& path : paths_) {
    HINGEROT_ASSIGN_OR_RETURN(auto sink, files::OpenSink(path, options));
    sinks_.push_back(std::move(sink));
  }
  return absl::OkStatus();
}

absl::Status LayerSinks::Describe(const files::PictureInfo& info) {
  for (const auto& sink : sinks_) HINGEROT_RETURN_IF_ERROR(sink->Describe(info));
  return absl::OkStatus();
}

absl::Status LayerSinks::Write(std::string_view layers, std::optional<double> seconds) {
  const size_t bytes = layers.size() / sinks_.size();
  for (size_t i = 0; i < sinks_.size(); ++i) {
    HINGEROT_RETURN_IF_ERROR(sinks_[i]->Write(layers.substr(i * bytes, bytes), seconds));
  }
  return absl::OkStatus();
}

// Layer 2 goes first, so that no failure leaves a main output that looks like success.
absl::Status LayerSinks::Finish() {
  for (size_t i = sinks_.size(); i-- > 0;) HINGEROT_RETURN_IF_ERROR(sinks_[i]->Finish());
  return absl::OkStatus();
}

void LayerSinks::AddNotesTo(NoteList& list) const {
  for (size_t i = 0; i < sinks_.size(); ++i) list.Add(paths_[i], sinks_[i]->notes());
}

}  // namespace hingerot::cli
