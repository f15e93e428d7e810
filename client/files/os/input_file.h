// Input that is read in pieces, at any offset.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/os/descriptor.h"

namespace hingerot::files {

// The most of a file that is held in memory at once.
inline constexpr uint64_t kMaxHeldBytes = uint64_t{2} << 30;

// A regular file stays on the disk. A pipe or a device is read whole at the start. Errors name the
// path. Not thread-safe.
class InputFile {
 public:
  // "-" is standard input.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(const std::string& path,
                                                         uint64_t max_held = kMaxHeldBytes);
  // For `bytes`, which must outlive it.
  explicit InputFile(std::string_view bytes) : size_(bytes.size()), window_(bytes) {}

  uint64_t size() const { return size_; }
  bool Holds(uint64_t offset, uint64_t bytes) const {
    return offset <= size_ && bytes <= size_ - offset;
  }

  // These give fewer bytes at the end of the file, and after a failure, which status() reports.
  size_t Copy(uint64_t offset, size_t bytes, void* to);
  std::string Read(uint64_t offset, uint64_t bytes);
  const absl::Status& status() const { return status_; }

  // The whole file: its bytes in memory, or else a copy in `storage`.
  absl::StatusOr<std::string_view> All(std::string& storage);

  // Whether `path` is a name of this very file.
  bool IsAt(const std::string& path) const;

 private:
  absl::Status Drain();
  size_t CopyFromDisk(uint64_t offset, size_t bytes, char* to);
  absl::Status TooLarge() const;

  std::string name_;
  Descriptor descriptor_;  // Closed once the whole file is in the window.
  uint64_t start_ = 0;     // Standard input may have been read in part.
  uint64_t size_;
  uint64_t max_held_ = kMaxHeldBytes;
  std::string buffer_;
  std::string_view window_;  // The bytes from window_offset_ on.
  uint64_t window_offset_ = 0;
  absl::Status status_;
};

// All of a file, a pipe or, for "-", standard input.
absl::StatusOr<std::string> ReadBytes(const std::string& path, uint64_t max_bytes = kMaxHeldBytes);

}  // namespace hingerot::files
