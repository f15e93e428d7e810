#include "client/cli/terminal/notes.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/terminal/progress_bar.h"

namespace hingerot::cli {
namespace {

void PrintLine(const std::string& text) {
  ProgressBar::Erase();
  std::fputs(("hingerot: " + Escape(text) + "\n").c_str(), stderr);
}

std::string OutputName(const std::string& path) { return path == "-" ? "standard output" : path; }

std::string WithoutNumbers(std::string text) {
  std::erase_if(text, absl::ascii_isdigit);
  return text;
}

}  // namespace

void PrintError(const absl::Status& status) {
  PrintLine(status.message().empty() ? absl::StatusCodeToString(status.code())
                                     : std::string(status.message()));
}

void PrintNote(const std::string& note) { PrintLine("note: " + note); }

void PrintNotes(const std::string& path, const files::Notes& notes) {
  for (const files::Note& note : notes) PrintNote(OutputName(path) + ": " + note.text);
}

void NoteList::Add(const std::string& path, const files::Notes& notes) {
  for (const files::Note& note : notes) {
    const auto known = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
      return entry.first_path == path ? entry.text == note.text
                                      : WithoutNumbers(entry.text) == WithoutNumbers(note.text);
    });
    if (known == entries_.end()) {
      entries_.push_back({note.text, path, path});
    } else if (std::exchange(known->last_path, path) != path) {
      ++known->others;
    }
  }
}

void NoteList::Print() {
  for (; printed_ < entries_.size(); ++printed_) {
    const Entry& entry = entries_[printed_];
    const std::string others =
        entry.others == 0 ? "" : absl::StrCat(" and ", entry.others, " more");
    PrintNote(absl::StrCat(OutputName(entry.first_path), others, ": ", entry.text));
  }
}

}  // namespace hingerot::cli
