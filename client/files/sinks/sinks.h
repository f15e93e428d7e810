// The kinds of FrameSink.
#pragma once

#include <memory>
#include <string>

#include "client/files/codecs/formats.h"
#include "client/files/os/name_pattern.h"
#include "client/files/os/output_file.h"
#include "client/files/sinks/frame_sink.h"

namespace hingerot::files {

// What a sink that writes one file starts from.
struct SinkSetup {
  std::string path;
  std::unique_ptr<OutputFile> file;
  Conversion conversion;
  SinkOptions options;
};

using SinkOrError = absl::StatusOr<std::unique_ptr<FrameSink>>;

SinkOrError OpenNumbered(NamePattern pattern, const Format& format, Conversion conversion,
                         const WriteOptions& options);
SinkOrError OpenRaw(SinkSetup setup);
SinkOrError OpenNpyStack(SinkSetup setup);
SinkOrError OpenGif(SinkSetup setup);
SinkOrError OpenApng(SinkSetup setup);
SinkOrError OpenMp4(SinkSetup setup);
SinkOrError OpenWebm(SinkSetup setup);

// The base of sinks that write one file.
class FileSink : public FrameSink {
 public:
  explicit FileSink(SinkSetup setup) : setup_(std::move(setup)) {}

  absl::Status Write(std::string_view pixels) final;
  absl::Status Finish() final;

 protected:
  // Takes a frame of the kind info(), after frames() others.
  virtual absl::Status Add(std::string_view pixels) = 0;
  // Completes the file, which has at least one frame.
  virtual absl::Status End() { return absl::OkStatus(); }

  // For a header that holds the number of frames: the number to write there at first.
  absl::StatusOr<uint64_t> ExpectedFrames() const;
  // Rewrites such a header at the end, if the number turned out otherwise.
  absl::Status CorrectHeader(uint64_t offset, std::string_view header);

  const std::string& path() const { return setup_.path; }
  const PictureInfo& info() const { return setup_.conversion.to(); }
  const SinkOptions& options() const { return setup_.options; }
  OutputFile& file() const { return *setup_.file; }
  uint64_t frames() const { return frames_; }

 private:
  SinkSetup setup_;
  std::string converted_;
  uint64_t frames_ = 0;
};

}  // namespace hingerot::files
