// Output that appears whole or not at all.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace hingerot::files {

// Bytes go to a temporary file beside the target, which Commit renames into place. Destruction
// without Commit removes it, along with any folders made for it, and leaves an existing file as it
// was. A symbolic link is followed, and a replaced file's permissions are kept. Standard output
// ("-"), pipes and devices are written directly. Errors name the path. Not thread-safe.
//
// The program must ignore SIGPIPE. A write that a signal handler interrupts gives kCancelled.
class OutputFile {
 public:
  // Makes any missing parent folders.
  static absl::StatusOr<std::unique_ptr<OutputFile>> Create(const std::string& path);

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Appends. Small writes are buffered.
  absl::Status Write(std::string_view bytes);
  // Replaces bytes written earlier. Requires seekable().
  absl::Status WriteAt(uint64_t offset, std::string_view bytes);
  absl::Status Commit();

  // Makes a pipe seekable, by holding all its bytes until Commit. Call it before writing.
  void RequireSeeking() { holds_ = target_.empty(); }
  bool seekable() const { return holds_ || !target_.empty(); }
  uint64_t size() const { return size_; }
  // The first failure of a write.
  const absl::Status& status() const { return status_; }
  // For another process to write through.
  int descriptor() const { return descriptor_; }

 private:
  explicit OutputFile(std::string path) : path_(std::move(path)) {}

  absl::Status Open();
  absl::Status OpenTemporary();
  absl::Status MakeFolders();
  absl::Status NameTemporary();
  absl::Status Flush();
  absl::Status Send(std::string_view bytes);
  absl::Status Failure(int error);

  std::string path_;       // As the user gave it.
  std::string target_;     // With links followed. Empty when writing directly.
  std::string temporary_;  // Empty while the temporary file has no name.
  std::vector<std::string> made_folders_;
  std::string buffer_;
  absl::Status status_;
  uint64_t size_ = 0;
  int descriptor_ = -1;
  bool holds_ = false;
  bool replaces_ = false;
};

// Writes everything to a descriptor. Returns 0, or else errno.
int WriteAll(int descriptor, std::string_view bytes);

// Create, Write and Commit.
absl::Status WriteBytes(const std::string& path, std::string_view bytes);

// Whether a write failed because the reader of a pipe had gone, which should end a program quietly.
bool IsClosedPipe(const absl::Status& status);

// Refuses if `bytes` more, in `files` new files, would not fit where `path` is or would be. Pipes
// and devices always have room.
absl::Status CheckFreeSpace(const std::string& path, double bytes, uint64_t files = 1);

}  // namespace hingerot::files
