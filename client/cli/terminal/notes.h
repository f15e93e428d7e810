// Errors and notes on standard error.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/files/base/notes.h"

namespace hingerot::cli {

// Each prints one escaped line, so that callers need not think about what the text holds.
void PrintError(const absl::Status& status);
void PrintNote(const std::string& note);
void PrintNotes(const std::string& path, const files::Notes& notes);

// Notes on many files. Those that differ only in their numbers are printed once, with the first
// file that had one and the number of the others.
class NoteList {
 public:
  void Add(const std::string& path, const files::Notes& notes);
  // Prints those that it has not printed yet.
  void Print();

 private:
  struct Entry {
    std::string text;
    std::string first_path;
    std::string last_path;
    size_t others = 0;
  };

  std::vector<Entry> entries_;
  size_t printed_ = 0;
};

}  // namespace hingerot::cli
