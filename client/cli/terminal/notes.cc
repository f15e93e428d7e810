#include "client/cli/terminal/notes.h"

#include <cstdio>

#include "absl/strings/str_cat.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/terminal/progress_bar.h"

namespace hingerot::cli {
namespace {

void PrintLine(const std::string& text) {
  ProgressBar::Erase();
  std::fputs(("hingerot: " + Escape(text) + "\n").c_str(), stderr);
}

}  // namespace

void PrintError(const absl::Status& status) {
  PrintLine(status.message().empty() ? absl::StatusCodeToString(status.code())
                                     : std::string(status.message()));
}

void PrintNote(const std::string& note) { PrintLine("note: " + note); }

void PrintNotes(const std::string& path, const std::vector<std::string>& notes) {
  for (const std::string& note : notes) {
    PrintNote(absl::StrCat(path == "-" ? "standard output" : path, ": ", note));
  }
}

}  // namespace hingerot::cli
