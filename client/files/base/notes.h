// One-line remarks for the user about what was dropped or changed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace hingerot::files {

// What the output lacks that the input had.
enum class Loss : uint8_t {
  kNone,      // Nothing, or only what can be made again, such as a thumbnail.
  kTags,      // Something that describes the picture.
  kPages,     // Other pictures of the file.
  kValues,    // Samples, or what gives them their meaning.
  kFidelity,  // What a lossy format loses each time.
};

struct Note {
  std::string text;  // It does not name its file.
  Loss loss = Loss::kNone;
};

inline constexpr char kThumbnailNote[] = "a thumbnail or other reduced copy is dropped";

// Each remark once, in the order of their first mention.
class Notes {
 public:
  void Add(std::string text, Loss loss = Loss::kNone) {
    if (std::none_of(begin(), end(), [&](const Note& note) { return note.text == text; })) {
      list_.push_back({std::move(text), loss});
    }
  }
  void Add(const Notes& more) {
    for (const Note& note : more) Add(note.text, note.loss);
  }

  bool empty() const { return list_.empty(); }
  std::vector<Note>::const_iterator begin() const { return list_.begin(); }
  std::vector<Note>::const_iterator end() const { return list_.end(); }

 private:
  std::vector<Note> list_;
};

}  // namespace hingerot::files
