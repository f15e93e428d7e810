// Where a sweep's frames go. Memory does not grow with their number. The path picks the kind:
//
//   out/frame_%04d.png   a file for each frame, from 0, in any format of write.h
//   frames.npy           one array, N x H x W (x C)
//   -                    raw frames on standard output (also .raw)
//   .gif, .png, .apng    an animation that loops; animated PNG is lossless
//   .mp4, .webm          a video, through ffmpeg
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"
#include "client/files/write.h"

namespace hingerot::files {

struct SinkOptions {
  WriteOptions write;  // Its `threads` encode that many frames at once.
  double fps = 25;     // From 0.01 to 1,000.
  // The number of frames, if known. Only .npy and animated PNG into a pipe need it.
  std::optional<uint64_t> frame_count;
};

// Destruction without Finish abandons the output: nothing remains but the numbered files that were
// already whole. Not thread-safe.
class FrameSink {
 public:
  virtual ~FrameSink() = default;

  // Takes one frame of exactly info.bytes(), and keeps no reference to it. Blocks while the
  // encoders are behind. After an error the sink can only be destroyed; see IsClosedPipe.
  virtual absl::Status Write(std::string_view pixels) = 0;
  virtual absl::Status Finish() = 0;
};

// Whether OpenFrameSink knows the kind of path. For refusing a command line before anything is
// read.
absl::Status CheckSinkFormat(const std::string& path, const SinkOptions& options = {});

// Says, without touching the disk, what the sink would drop or change, or why it would refuse.
absl::StatusOr<Notes> CheckFrameSink(const std::string& path, const PictureInfo& info,
                                     const SinkOptions& options = {});

// Refuses if `frames` frames would not fit on the disk; the caller adds advice. Compressed formats
// are judged by encoding `sample`, a typical frame, and without one as if they did not compress.
// The sample is encoded only when that decides the matter.
absl::Status CheckRoomForFrames(const std::string& path, const PictureInfo& info, uint64_t frames,
                                std::string_view sample = {}, const SinkOptions& options = {});

absl::StatusOr<std::unique_ptr<FrameSink>> OpenFrameSink(const std::string& path,
                                                         const PictureInfo& info,
                                                         const SinkOptions& options = {});

}  // namespace hingerot::files
