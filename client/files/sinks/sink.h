// Where pages go. Memory does not grow with their number. The extension picks the format, and for a
// series a name such as frame_%04d.png asks for a file for each page, from 0.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/codecs/formats.h"

namespace hingerot::files {

struct SinkOptions {
  WriteOptions write = {};
  std::optional<Series> series = std::nullopt;  // Absent for a single picture.
  bool takes_number = true;  // False if a percent sign in the name stands for itself.
  // Asked before each file takes its name, with all that it fails to hold. An error stops it.
  std::function<absl::Status(const std::string& path, const Notes& notes)> approve = {};
};

// Destruction without Finish abandons the output: nothing remains but the numbered files that were
// already whole. After an error the sink can only be destroyed; see IsClosedPipe. Errors name the
// path. Not thread-safe.
class Sink {
 public:
  virtual ~Sink() = default;

  // Says what the pages from here on are like. It touches no disk.
  virtual absl::Status Describe(const PictureInfo& info) = 0;
  // Takes a page, and keeps no reference to it. Blocks while the encoders are behind.
  virtual absl::Status Write(std::string_view pixels, std::optional<double> seconds = {}) = 0;
  virtual absl::Status Finish() = 0;

  // What the format has dropped or changed so far.
  virtual const Notes& notes() const = 0;
};

// What a path asks for.
struct Destination {
  const Format* format = nullptr;
  bool numbered = false;
};

// Refuses a path whose format is unknown, or cannot hold a series or a single picture as asked.
absl::StatusOr<Destination> FindDestination(const std::string& path, const SinkOptions& options);

absl::StatusOr<std::unique_ptr<Sink>> OpenSink(const std::string& path,
                                               const SinkOptions& options = {});

// Refuses if `frames` frames would not fit on the disk; the caller adds advice. Compressed formats
// are judged by encoding `sample`, a typical frame, and without one as if they did not compress.
// The sample is encoded only when that decides the matter.
absl::Status CheckRoomForFrames(const std::string& path, const PictureInfo& info, uint64_t frames,
                                std::string_view sample = {}, const WriteOptions& options = {});

}  // namespace hingerot::files
